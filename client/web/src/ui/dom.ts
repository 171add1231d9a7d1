// All that a city or a visitor says reaches the page through these, and so only ever as text.

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...content: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...content);
  return element;
}

export function button(label: string, hint: string, onClick: () => void): HTMLButtonElement {
  const element = make("button", "", label);
  element.type = "button";
  element.title = hint;
  element.addEventListener("click", onClick);
  return element;
}

/** An element with no text is hidden. It is left alone if it has that text, so a selection stays. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = text === "";
}

/** Whether the keys go to the viewer that `element` is in, and not to the page round it. */
export const hasFocus = (element: HTMLElement): boolean =>
  (element.getRootNode() as ShadowRoot).activeElement !== null;

export function download(name: string, content: Blob): void {
  const link = make("a", "");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A box over the picture, with a heading and a way to close it. */
export class Card {
  readonly element: HTMLElement;

  constructor(className: string) {
    this.element = make("section", `card panel ${className}`);
    this.element.hidden = true;
  }

  get isOpen(): boolean {
    return !this.element.hidden;
  }

  show(title: string, ...content: (Node | string)[]): void {
    const close = button("×", "Close", () => this.close());
    close.ariaLabel = "Close";
    const header = make("header", "", make("h2", "", title), close);
    this.giveKeysBack();
    this.element.replaceChildren(header, make("div", "body", ...content));
    this.element.hidden = false;
  }

  close(): void {
    this.giveKeysBack();
    this.element.hidden = true;
  }

  /** Or they would go with the button that was clicked. */
  private giveKeysBack(): void {
    if (this.element.matches(":focus-within"))
      this.element.closest<HTMLElement>(".sightline")?.focus();
  }
}

export function table(rows: readonly (readonly [string, string])[]): HTMLElement {
  return make(
    "dl",
    "",
    ...rows.flatMap(([key, value]) => [make("dt", "", key), make("dd", "", value)]),
  );
}
