import { sizeOf, type Box } from "../core/geometry";
import type { Answer } from "../core/messages";
import type { Walk } from "../walk";
import { Card, make } from "./dom";

/** The whole city, as the server draws it. A click goes there. */
export class CityMap {
  readonly card = new Card("map");
  private readonly marker = make("div", "marker");
  private map: { area: Box; canvas: HTMLCanvasElement } | undefined;
  /** The state of the city that it shows. */
  private edition = "";

  constructor(private readonly walk: Walk) {}

  toggle(): void {
    if (this.card.isOpen) return this.card.close();
    const { client } = this.walk;
    const edition = String(client.revision?.digest);
    this.show();
    if (edition === this.edition) return;
    client.ask("map", {}, (answer) => {
      this.takeUp(answer).then(
        () => (this.edition = edition),
        () => this.card.show("Map", answer.error || "The map cannot be shown."),
      );
    });
  }

  /** Keeps the marker where the eye is. */
  refresh(): void {
    if (!this.map) return;
    const { min, max } = this.map.area;
    const { eye, heading } = this.walk.pilot.state.walker;
    const { style } = this.marker;
    style.left = `${(100 * (eye[0] - min[0])) / (max[0] - min[0])}%`;
    style.top = `${(100 * (max[1] - eye[1])) / (max[1] - min[1])}%`;
    style.rotate = `${-heading}rad`;
  }

  private show(): void {
    const sheet = this.map && make("div", "sheet", this.map.canvas, this.marker);
    this.card.show("Choose where to go", sheet ?? "The server is drawing the map…");
    this.refresh();
  }

  private async takeUp({ map }: Answer): Promise<void> {
    if (!map) throw new Error("no map");
    const { area } = map;
    const picture = await createImageBitmap(new Blob([map.webp], { type: "image/webp" }));
    const canvas = make("canvas", "");
    [canvas.width, canvas.height] = [picture.width, picture.height];
    canvas.getContext("2d")?.drawImage(picture, 0, 0);
    canvas.addEventListener("click", ({ clientX, clientY }) => {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      const x = area.min[0] + (sizeOf(area)[0] * (clientX - left)) / width;
      const y = area.max[1] - (sizeOf(area)[1] * (clientY - top)) / height;
      this.card.close();
      this.walk.client.ask("visit", { eye: [x, y, 0] }, ({ places }) => {
        if (places.length > 0) this.walk.visit(places[0]);
      });
    });
    this.map = { area, canvas };
    if (this.card.isOpen) this.show();
  }
}
