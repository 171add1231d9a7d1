import { cornersInPlan, withHeight, type Vec2 } from "../core/geometry";
import type { Answer, Ending, Place } from "../core/messages";
import type { Gl } from "../draw/gl";
import type { DrawCount } from "../draw/mesh_pool";
import type { Options } from "../options";
import { Viewer, type Surroundings } from "../viewer";
import { seconds, type Controls } from "../wasm/pilot";
import { CityMap } from "./city_map";
import { button, Card, download, hasFocus, make, setText, table } from "./dom";
import { figuresOf, HELP, TOUCH_HELP, whereabouts } from "./figures";
import { Input } from "./input";
import { drawMinimap } from "./minimap";
import { Routes } from "./routes";
import { Search } from "./search";

const REFRESH_S = 0.1;
/** A shorter wait would only make the notice flicker. */
const NOTICEABLE_WAIT_S = 0.4;

export interface Listeners {
  /** After each complete frame. */
  onFrame?: () => void;
  /** At most ten times a second, with what a link to the new spot has after its #. */
  onMove?: (link: string) => void;
  /** When the visitor is about to leave this spot for another, as by a search. */
  onJump?: (link: string) => void;
  /** When the visitor has typed one. */
  onToken?: (token: string) => void;
}

/** The viewer, and all that lies over its picture. */
export class App implements Surroundings {
  readonly viewer: Viewer;
  private readonly input: Input;
  private readonly search: Search;
  private readonly map: CityMap;
  private readonly routes: Routes;
  private readonly details = new Card("details");
  private readonly dialog = new Card("middle");
  private readonly minimap = make("canvas", "minimap panel");
  private readonly cellMark = Object.assign(make("div", "cell"), { hidden: true });
  private readonly pin = Object.assign(make("div", "pin", make("span", "panel")), { hidden: true });
  private readonly street = make("strong", "street");
  private readonly position = make("span", "position");
  private readonly figures = make("pre", "figures panel");
  private readonly notice = make("div", "notice panel");
  private readonly credit = make("div", "credit");
  private readonly toggles: [HTMLButtonElement, () => boolean][] = [];
  private showsFigures: boolean;
  private announcement = { text: "", until: 0 };
  private lastDrawn: DrawCount = { objects: 0, triangles: 0, batches: 0 };
  private isStale = true;
  private refreshedAt = 0;
  private completeAt = -Infinity;
  private link = "";
  private jumps = 0;
  private failure = "";

  constructor(
    private readonly root: HTMLElement,
    private readonly canvas: HTMLCanvasElement,
    gl: Gl,
    options: Options,
    url: string,
    private readonly listeners: Listeners,
  ) {
    this.showsFigures = options.overlay;
    this.fitCanvas();
    this.viewer = new Viewer(gl, options, url, this);
    const { walk } = this.viewer;
    this.search = new Search(walk, () => root.focus());
    this.map = new CityMap(walk);
    this.routes = new Routes(walk, url, (text) => this.announce(text));
    this.input = new Input(root, canvas, this.keys(), {
      canPanFrom: (at) => walk.pilot.canPanFrom(at),
      onClick: (at) => this.pick(at, (place) => this.showDetails(place)),
      onDoubleClick: (at) => this.pick(at, (place) => place && walk.approach(place)),
    });
    this.pin.addEventListener("click", walk.wayfinder.forgetTarget);
    this.minimap.title = "Blue cells are ready, and orange ones loading. Click for the whole city.";
    this.minimap.addEventListener("click", () => this.map.toggle());
    this.notice.role = "status";
    const where = make("div", "where panel", this.street, this.position);
    const corner = make(
      "div",
      "corner",
      this.search.element,
      where,
      this.figures,
      this.details.element,
    );
    root.append(this.cellMark, this.pin, this.minimap, corner, this.input.stick, this.input.lift);
    root.append(make("footer", "", this.toolbar(), this.credit), this.notice);
    root.append(this.map.card.element, this.routes.card.element, this.dialog.element);
    addEventListener("pagehide", this.routes.keep);
    this.refresh();
  }

  close(): void {
    this.routes.keep();
    removeEventListener("pagehide", this.routes.keep);
    this.viewer.close();
  }

  controls(): Controls {
    this.fitCanvas(this.viewer.renderer?.abilities.isSoftware);
    return this.input.read();
  }

  /** Beside any that is still being shown. */
  announce(words: string): void {
    const earlier = seconds() < this.announcement.until ? this.announcement.text : "";
    const text = earlier.includes(words) ? earlier : `${earlier.slice(-400)} ${words}`.trim();
    this.announcement = { text, until: seconds() + 3 + text.length / 20 };
  }

  offer(text: string, answer: Answer): void {
    this.search.offer(text, answer);
  }

  onJump(): void {
    const { walk } = this.viewer;
    if (walk.hasJoined) this.listeners.onJump?.(walk.link);
  }

  onOtherCity(): void {
    if (this.routes.isRecording) this.routes.toggleRecording();
    for (const part of [this.search, this.map.card]) part.close();
  }

  onWelcome(): void {
    this.dialog.close();
  }

  onFailure({ reason, needsToken }: Pick<Ending, "reason" | "needsToken">): void {
    if (this.dialog.isOpen && reason === this.failure) return;
    this.failure = reason;
    const field = Object.assign(make("input", ""), { type: "password", ariaLabel: "Access token" });
    const submit = make("button", "", needsToken ? "Enter" : "Try again");
    const form = make("form", "choices", ...(needsToken ? [field] : []), submit);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.dialog.close();
      this.root.focus();
      if (needsToken) this.listeners.onToken?.(field.value.trim());
      this.viewer.retry(needsToken ? field.value.trim() : undefined);
    });
    const title = needsToken ? "This city asks for a token" : "The walk has stopped";
    this.dialog.show(
      title,
      make("p", "", `${reason.replace(/^./, (first) => first.toUpperCase())}.`),
      form,
    );
    this.dialog.element.querySelector("header button")?.remove();
    if (hasFocus(this.root)) (needsToken ? field : submit).focus({ preventScroll: true });
  }

  onTick(drawn: DrawCount | undefined): void {
    const now = seconds();
    const { jumps } = this.viewer.walk.pilot.state;
    if (jumps !== this.jumps) this.details.close();
    this.jumps = jumps;
    this.routes.refresh();
    this.map.refresh();
    this.markTarget();
    if (this.viewer.isComplete) this.completeAt = now;
    if (drawn) {
      [this.lastDrawn, this.isStale] = [drawn, true];
      this.markCell();
      if (this.viewer.isComplete) this.listeners.onFrame?.();
    }
    if (now - this.refreshedAt > REFRESH_S) this.refresh();
  }

  private keys(): Map<string, () => void> {
    const { pilot, wayfinder } = this.viewer.walk;
    const actions = {
      Space: pilot.toggleFlight,
      KeyT: wayfinder.toggleTour,
      KeyF: pilot.toggleLift,
      KeyM: () => this.map.toggle(),
      KeyR: () => this.routes.toggleRecording(),
      KeyP: () => this.savePicture(),
      KeyH: () => (this.showsFigures = !this.showsFigures),
      Slash: () => this.search.field.focus(),
      Escape: () => {
        for (const part of [this.search, this.details, this.map.card, this.routes.card])
          part.close();
        wayfinder.forgetTarget();
        this.root.focus();
      },
    };
    return new Map(Object.entries(actions));
  }

  private toolbar(): HTMLElement {
    const { pilot, wayfinder } = this.viewer.walk;
    const { routes, map } = this;
    const toggle = (
      label: string,
      hint: string,
      isOn: () => boolean,
      act: () => void,
    ): HTMLElement => {
      const element = button(label, hint, () => {
        act();
        if (!element.matches(":focus-visible")) this.root.focus(); // So that Space flies again.
      });
      this.toggles.push([element, isOn]);
      return element;
    };
    const help = (): void =>
      this.details.show(
        "How to walk",
        table(matchMedia("(pointer: coarse)").matches ? TOUCH_HELP : HELP),
      );
    return make(
      "nav",
      "panel",
      toggle("Fly", "Take off, or land (Space)", () => pilot.state.isFlying, pilot.toggleFlight),
      toggle(
        "Tour",
        "Be led along the streets (T)",
        () => pilot.state.isTouring,
        wayfinder.toggleTour,
      ),
      toggle(
        "Above",
        "See what the server has sent (F)",
        () => pilot.state.isLifted,
        pilot.toggleLift,
      ),
      toggle(
        "Map",
        "The whole city (M)",
        () => map.card.isOpen,
        () => map.toggle(),
      ),
      toggle(
        "Route",
        "Record a walk (R), or follow one",
        () => routes.isRecording,
        () => (routes.isRecording ? routes.toggleRecording() : routes.show()),
      ),
      toggle("Help", "How to move", () => false, help),
    );
  }

  private pick([x, y]: Vec2, then: (place: Place | undefined) => void): void {
    const { client, pilot } = this.viewer.walk;
    const direction = pilot.directionThrough(this.canvas.width / this.canvas.height, x, y);
    this.search.close();
    client.ask("pick", { eye: pilot.state.camera.eye, direction }, ({ places }) =>
      then(places.at(0)),
    );
  }

  private showDetails(place: Place | undefined): void {
    if (!place || place.kind === "ground") return this.details.close();
    const { name, address, kind, object, attributes } = place;
    const lines = address && address !== name ? [make("p", "address", address)] : [];
    const source = make("p", "source", name === object ? kind : `${kind} ${object}`);
    this.details.show(name, ...lines, source, table(attributes));
  }

  private markTarget(): void {
    const { pilot, targetName } = this.viewer.walk;
    const { target } = pilot.state;
    const [x, y, ahead] = target
      ? pilot.toScreen(this.canvas.width / this.canvas.height, target)
      : [0, 0, 0];
    this.pin.hidden = ahead < 1 || Math.max(Math.abs(x), Math.abs(y)) > 1;
    if (this.pin.hidden) return;
    Object.assign(this.pin.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
    setText(this.pin.firstChild as HTMLElement, targetName);
  }

  private savePicture(): void {
    this.viewer.draw();
    this.canvas.toBlob((picture) => picture && download("sightline.png", picture));
  }

  /** A software renderer feels every pixel, and past two to a point nobody sees them. */
  private fitCanvas(isSoftware = false): void {
    const { canvas } = this;
    const ratio = Math.min(devicePixelRatio, isSoftware ? 1 : 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.max(Math.round(side * ratio), 1),
    );
    if (canvas.width !== width || canvas.height !== height)
      [canvas.width, canvas.height] = [width, height];
  }

  /** Shows where the frozen set was made for, as the lifted camera sees it. */
  private markCell(): void {
    const { pilot, client } = this.viewer.walk;
    const region = pilot.state.isLifted && client.shown?.region;
    this.cellMark.hidden = true;
    if (!region) return;
    const corners = cornersInPlan(region).map((p) =>
      pilot.toScreen(this.canvas.width / this.canvas.height, withHeight(p, region.max[2])),
    );
    const points = corners.map(([x, y]) => `${50 + 50 * x}% ${50 - 50 * y}%`);
    this.cellMark.style.clipPath = `polygon(${points.join()})`;
    this.cellMark.hidden = corners.some(([, , ahead]) => ahead < 1);
  }

  private noticeText(): string {
    const { walk, renderer, pixelError } = this.viewer;
    if (this.dialog.isOpen) return "";
    if (walk.hasJoined && !renderer) return "The graphics card was reset; waiting for it";
    if (walk.client.interruption) return `Trying again: ${walk.client.interruption}`;
    if (seconds() < this.announcement.until) return this.announcement.text;
    if (seconds() - this.completeAt > NOTICEABLE_WAIT_S) return "Waiting for the server";
    return pixelError > 0
      ? `Sampled: about ${pixelError.toFixed(0)} pixels in a million are wrong`
      : "";
  }

  private refresh(): void {
    const { viewer } = this;
    const { walk } = viewer;
    this.refreshedAt = seconds();
    setText(this.notice, this.noticeText());
    setText(this.street, walk.street);
    setText(this.position, walk.hasJoined ? whereabouts(walk) : "Sightline");
    setText(this.credit, walk.welcome?.attribution ?? "");
    setText(this.figures, this.showsFigures ? figuresOf(viewer, this.lastDrawn) : "");
    for (const [element, isOn] of this.toggles) element.ariaPressed = String(isOn());
    this.input.lift.hidden = !walk.pilot.state.isFlying && !walk.pilot.state.isLifted;
    if (!walk.hasJoined) return;
    if (this.link !== walk.link) this.listeners.onMove?.((this.link = walk.link));
    if (this.isStale) drawMinimap(this.minimap, walk);
    this.isStale = false;
  }
}
