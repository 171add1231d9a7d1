import { clamp, sizeOf, type Box, type Vec2 } from "../core/geometry";
import type { Answer, Place } from "../core/messages";
import type { Walk } from "../walk";
import { seconds } from "../wasm/pilot";
import { button, Card, make } from "./dom";
import { Gestures, type Point } from "./gestures";

const FINEST_PIXEL_M = 0.15;
/** It asks for a finer picture once it has been left alone for so long. */
const REST_S = 0.2;

interface Picture {
  area: Box;
  image: ImageBitmap;
}

async function pictureIn({ map }: Answer): Promise<Picture | undefined> {
  if (!map) return undefined;
  const image = await createImageBitmap(new Blob([map.webp], { type: "image/webp" }));
  return { area: map.area, image };
}

/** The city as the server draws it, to be dragged and zoomed. A tap goes there. */
export class CityMap {
  readonly card = new Card("map");
  private readonly canvas = make("canvas", "");
  private readonly marker = make("div", "marker");
  private readonly pin = make("div", "pin");
  private readonly sheet = make("div", "sheet", this.canvas, this.pin, this.marker);
  private readonly gestures: Gestures;
  /** The part is finer than the whole. */
  private whole: Picture | undefined;
  private part: Picture | undefined;
  private labels = { places: [] as Place[], pixelM: 0 };
  /** The state of the city that those show. */
  private edition = "";
  private centre: Vec2 = [0, 0];
  private pixelM = Infinity;
  /** What the canvas has, and when to ask for more of that. */
  private drawn = "";
  private askAt = Infinity;

  constructor(private readonly walk: Walk) {
    this.gestures = new Gestures(this.canvas, {
      onTap: (at) => this.goTo(this.pointAt(at)),
      onDoubleTap: (at) => this.steer(at, [0, 0], Math.LN2),
      takesWheel: () => true,
    });
    const zoom = (label: string, hint: string, by: number): HTMLElement =>
      Object.assign(
        button(label, hint, () => this.steer(this.middle, [0, 0], by)),
        { ariaLabel: hint },
      );
    const zooms = [zoom("+", "Zoom in", Math.LN2), zoom("−", "Zoom out", -Math.LN2)];
    const home = button("◎", "Where I am", () => {
      this.centre = walk.client.eye;
      this.steer(this.middle, [0, 0], Math.max(Math.log(this.pixelM), 0));
    });
    home.ariaLabel = home.title;
    this.sheet.append(make("div", "zooms panel", ...zooms, home));
  }

  toggle(): void {
    if (this.card.isOpen) return this.card.close();
    this.show();
    if (this.edition !== this.cityEdition) this.askForWhole();
  }

  /** Call it for each frame. */
  refresh(): void {
    if (!this.card.isOpen || !this.whole) return;
    const { at, drag, otherDrag, zoom } = this.gestures.take();
    this.steer(at, [drag[0] + otherDrag[0], drag[1] + otherDrag[1]], zoom);
    const view = JSON.stringify([this.centre, this.pixelM, this.middle]);
    if (view !== this.drawn) {
      this.askAt = seconds() + REST_S;
      this.drawn = view;
      this.draw();
    }
    if (seconds() > this.askAt) this.askForPart();
    const { walker, target } = this.walk.pilot.state;
    const put = ({ style }: HTMLElement, p: Vec2): void => {
      [style.left, style.top] = this.pixelOf(p).map((pixels) => `${pixels}px`);
    };
    put(this.marker, walker.eye);
    this.marker.style.rotate = `${-walker.heading}rad`;
    this.pin.hidden = !target;
    if (target) put(this.pin, target);
  }

  private get cityEdition(): string {
    return String(this.walk.client.revision?.digest);
  }

  private get middle(): Point {
    return [this.sheet.clientWidth / 2, this.sheet.clientHeight / 2];
  }

  private pixelOf([x, y]: Vec2): Point {
    const { middle, centre, pixelM } = this;
    return [middle[0] + (x - centre[0]) / pixelM, middle[1] - (y - centre[1]) / pixelM];
  }

  private pointAt([x, y]: Point): Vec2 {
    const { middle, centre, pixelM } = this;
    return [centre[0] + (x - middle[0]) * pixelM, centre[1] - (y - middle[1]) * pixelM];
  }

  /** What was `drag` before `at` comes there. */
  private steer(at: Point, drag: Point, zoom: number): void {
    if (!this.whole) return;
    const { min, max } = this.whole.area;
    const { middle } = this;
    const size = sizeOf(this.whole.area);
    const fits = middle.map((half, axis) => size[axis] / Math.max(2 * half, 1));
    const coarsest = Math.max(...fits, FINEST_PIXEL_M);
    this.pixelM = Math.min(this.pixelM, coarsest);
    const held = this.pointAt([at[0] - drag[0], at[1] - drag[1]]);
    this.pixelM = clamp(this.pixelM * Math.exp(-zoom), FINEST_PIXEL_M, coarsest);
    const under = this.pointAt(at);
    const [x, y] = middle.map((half, axis) => {
      const margin = Math.min(half * this.pixelM, size[axis] / 2);
      const moved = this.centre[axis] + (held[axis] - under[axis]);
      return clamp(moved, min[axis] + margin, max[axis] - margin);
    });
    this.centre = [x, y];
  }

  private show(): void {
    this.card.show(
      "Choose where to go",
      this.whole ? this.sheet : "The server is drawing the map…",
    );
  }

  private askForWhole(): void {
    const edition = this.cityEdition;
    this.askAt = Infinity;
    this.walk.client.ask("map", {}, (answer) => {
      void pictureIn(answer)
        .catch(() => undefined)
        .then((whole) => {
          if (JSON.stringify(whole?.area) !== JSON.stringify(this.whole?.area))
            this.pixelM = Infinity;
          [this.whole, this.part, this.drawn] = [whole, undefined, ""];
          this.labels.places = [];
          this.edition = whole ? edition : "";
          if (!this.card.isOpen) return;
          if (whole) this.show();
          else this.card.show("Map", answer.error || "The map cannot be shown.");
        });
    });
  }

  private askForPart(): void {
    this.askAt = Infinity;
    if (this.edition !== this.cityEdition) return this.askForWhole();
    const { middle, pixelM } = this;
    if (Math.min(...middle) < 1) return;
    const [[west, north], [east, south]] = [
      this.pointAt([0, 0]),
      this.pointAt([2 * middle[0], 2 * middle[1]]),
    ];
    const area: Box = { min: [west, south, 0], max: [east, north, 0] };
    this.walk.client.ask("map", { area, pixelM }, (answer) => {
      void pictureIn(answer)
        .catch(() => undefined)
        .then((part) => {
          [this.part, this.labels] = [part, { places: answer.places, pixelM }];
          this.draw();
        });
    });
  }

  private draw(): void {
    const { canvas, labels } = this;
    [canvas.width, canvas.height] = this.middle.map((half) => 2 * half * devicePixelRatio);
    const pen = canvas.getContext("2d");
    if (!pen) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    for (const picture of [this.whole, this.part]) {
      if (!picture) continue;
      const { min, max } = picture.area;
      const [width, height] = sizeOf(picture.area).map((metres) => metres / this.pixelM);
      pen.drawImage(picture.image, ...this.pixelOf([min[0], max[1]]), width, height);
    }
    const shown = this.pixelM < 1.3 * labels.pixelM ? labels.places : [];
    canvas.ariaLabel = ["A map", ...new Set(shown.map(({ name }) => name))].join(", ");
    Object.assign(pen, { font: "600 12px system-ui, sans-serif", lineJoin: "round", lineWidth: 3 });
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { strokeStyle: "#fff", fillStyle: "#14181e" });
    for (const { name, point, heading } of shown) {
      pen.save();
      pen.translate(...this.pixelOf(point));
      pen.rotate(-heading);
      pen.strokeText(name, 0, 0);
      pen.fillText(name, 0, 0);
      pen.restore();
    }
  }

  private goTo([x, y]: Vec2): void {
    this.card.close();
    this.walk.client.ask("visit", { eye: [x, y, 0] }, ({ places }) => {
      if (places.length > 0) this.walk.visit(places[0]);
    });
  }
}
