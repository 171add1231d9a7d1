import { clamp, planDistance } from "../core/geometry";
import type { Answer, Place } from "../core/messages";
import type { Walk } from "../walk";
import { make } from "./dom";

const MAX_LENGTH = 200;
const TYPING_PAUSE_MS = 120;

function describe({ kind, address, point }: Place, walk: Walk): string {
  const metres = planDistance(point, walk.client.eye);
  const far = metres < 1000 ? `${metres.toFixed(0)} m` : `${(metres / 1000).toFixed(1)} km`;
  return [kind, address, far].filter(Boolean).join(", ");
}

/** A box to type in, and the places that match. */
export class Search {
  readonly field = make("input", "panel");
  private readonly list = make("ul", "panel");
  readonly element = make("form", "search", this.field, this.list);
  private found: { text: string; places: Place[] } | undefined;
  /** Where Enter goes. None until the visitor chooses, unless the match is clear. */
  private chosen: number | undefined;
  private asked: string | undefined;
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
      if (event.key === "Enter" && event.repeat) event.preventDefault();
      const step = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
      const count = this.found?.places.length ?? 0;
      if (step === 0 || count === 0) return;
      event.preventDefault();
      this.choose(((this.chosen ?? (step > 0 ? -1 : 0)) + step + count) % count);
    });
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.found?.text === field.value) this.enter();
      else this.ask(() => this.enter());
    });
  }

  close(): void {
    clearTimeout(this.timer);
    this.list.hidden = true;
    this.found = this.asked = undefined;
  }

  /** Shows the places that `text` may mean, and asks which. */
  offer(text: string, answer: Answer): void {
    this.field.value = text;
    this.show(text, answer);
    this.enter();
  }

  private enter(): void {
    if (this.chosen !== undefined) return this.go(this.chosen);
    if (!this.found?.places.length) return;
    const hint = make("li", "none", "No clear match. Did you mean:");
    this.list.prepend(Object.assign(hint, { role: "status" }));
    this.choose(0);
    this.list.scrollTop = 0;
  }

  private ask(then?: () => void): void {
    const text = this.field.value;
    clearTimeout(this.timer);
    if (!text.trim()) return this.close();
    this.asked = text;
    this.walk.client.ask("search", { text }, (answer) => {
      if (text !== this.field.value || text !== this.asked) return;
      this.show(text, answer);
      then?.();
    });
  }

  private show(text: string, { places, isClear, error }: Answer): void {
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
    this.list.scrollTop = 0;
    this.choose(isClear ? 0 : undefined);
  }

  private choose(index: number | undefined): void {
    const { list } = this;
    this.chosen = index;
    list.querySelectorAll<HTMLElement>("[role=option]").forEach((item, i) => {
      item.ariaSelected = String(i === index);
      if (i !== index) return;
      const lowest = item.offsetTop + item.offsetHeight - list.clientHeight;
      list.scrollTop = clamp(list.scrollTop, lowest, item.offsetTop);
    });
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
