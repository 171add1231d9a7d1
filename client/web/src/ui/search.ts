import { planDistance } from "../core/geometry";
import type { Answer, Place } from "../core/messages";
import type { Walk } from "../walk";
import { make } from "./dom";

const MAX_LENGTH = 200;
const TYPING_PAUSE_MS = 120;

function describe({ kind, point }: Place, walk: Walk): string {
  const metres = planDistance(point, walk.client.eye);
  return `${kind}, ${metres < 1000 ? `${metres.toFixed(0)} m` : `${(metres / 1000).toFixed(1)} km`}`;
}

/** A box to type in, and the places that match. */
export class Search {
  readonly field = make("input", "panel");
  private readonly list = make("ul", "panel");
  readonly element = make("form", "search", this.field, this.list);
  private found: { text: string; places: Place[] } | undefined;
  private chosen = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `onDone` takes the keyboard back. */
  constructor(
    private readonly walk: Walk,
    private readonly onDone: () => void,
  ) {
    const { field, list } = this;
    const placeholder = "Street, building or address";
    Object.assign(field, {
      type: "search",
      placeholder,
      ariaLabel: "Search",
      maxLength: MAX_LENGTH,
    });
    Object.assign(field, { autocomplete: "off", spellcheck: false, enterKeyHint: "go" });
    Object.assign(list, { role: "listbox", hidden: true });
    field.addEventListener("input", () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.ask(), TYPING_PAUSE_MS);
    });
    field.addEventListener("keydown", (event) => {
      const step = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
      const count = this.found?.places.length ?? 0;
      if (step === 0 || count === 0) return;
      event.preventDefault();
      this.choose((this.chosen + step + count) % count);
    });
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.found?.text === field.value) this.go(this.chosen);
      else this.ask(() => this.go(0));
    });
  }

  close(): void {
    clearTimeout(this.timer);
    this.list.hidden = true;
    this.found = undefined;
  }

  private ask(then?: () => void): void {
    const text = this.field.value;
    clearTimeout(this.timer);
    if (!text.trim()) return this.close();
    this.walk.client.ask("search", { text }, (answer) => {
      if (text !== this.field.value) return;
      this.show(text, answer);
      then?.();
    });
  }

  private show(text: string, { places, error }: Answer): void {
    this.found = { text, places };
    const items = places.map((place, i) => {
      const item = make(
        "li",
        "",
        make("span", "", place.name),
        make("small", "", describe(place, this.walk)),
      );
      item.role = "option";
      item.addEventListener("click", () => this.go(i));
      return item;
    });
    this.list.replaceChildren(
      ...(items.length ? items : [make("li", "none", error || "Nothing found")]),
    );
    this.list.hidden = false;
    this.choose(0);
  }

  private choose(index: number): void {
    this.chosen = index;
    this.list
      .querySelectorAll("[role=option]")
      .forEach((item, i) => (item.ariaSelected = String(i === index)));
  }

  private go(index: number): void {
    const place = this.found?.places.at(index);
    if (!place) return;
    this.walk.visit(place);
    this.field.value = "";
    this.close();
    this.onDone();
  }
}
