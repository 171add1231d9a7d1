import { clamp } from "../core/geometry";
import type { Controls } from "../wasm/pilot";
import { make } from "./dom";

/** Further than this, a press is a drag and not a click. */
const CLICK_PIXELS = 6;
const MOVING_KEYS = /^(Key[WASDQE]|Arrow)/;

/** Calls `onDrag` with the way from where a pointer went down, and `onEnd` when it is let go. */
function followDrags(
  element: HTMLElement,
  onDrag: (way: [number, number], step: [number, number]) => void,
  onEnd: (click: PointerEvent | undefined) => void,
): void {
  let press: { down: PointerEvent; last: PointerEvent; hasMoved: boolean } | undefined;
  element.addEventListener("pointerdown", (event) => {
    if (press || event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    press = { down: event, last: event, hasMoved: false };
    onDrag([0, 0], [0, 0]);
  });
  element.addEventListener("pointermove", (event) => {
    if (press?.down.pointerId !== event.pointerId) return;
    const since = ({ clientX, clientY }: PointerEvent): [number, number] => [
      event.clientX - clientX,
      event.clientY - clientY,
    ];
    press.hasMoved ||= Math.hypot(...since(press.down)) > CLICK_PIXELS;
    if (!press.hasMoved) return;
    onDrag(since(press.down), since(press.last));
    press.last = event;
  });
  for (const type of ["pointerup", "pointercancel"] as const) {
    element.addEventListener(type, (event) => {
      if (press?.down.pointerId !== event.pointerId) return;
      onEnd(type === "pointerup" && !press.hasMoved ? event : undefined);
      press = undefined;
    });
  }
}

/** Keys, the mouse and fingers. Keys go by their place on the keyboard, not their letter. */
export class Input {
  /** For a thumb: the further it is pushed, the faster. */
  readonly stick = make("div", "stick", make("div", "knob"));
  /** Up and down, in flight. */
  readonly lift = make("div", "lift");
  private readonly held = new Set<string>();
  private isShifted = false;
  private push: [number, number] = [0, 0];
  private look: [number, number] = [0, 0];

  /** `onClick` gets the place in the picture, from -1 to 1 each way. */
  constructor(
    root: HTMLElement,
    canvas: HTMLCanvasElement,
    actions: ReadonlyMap<string, () => void>,
    onClick: (x: number, y: number) => void,
  ) {
    root.addEventListener("keydown", (event) => this.onKeyDown(event, actions));
    root.addEventListener("keyup", ({ code, shiftKey }) => {
      this.held.delete(code);
      this.isShifted = shiftKey;
    });
    // The key may be let go while another window has the keyboard.
    root.addEventListener("focusout", () => this.held.clear());
    this.followLooks(canvas, onClick);
    this.followStick();
    for (const [label, code] of [
      ["▲", "KeyE"],
      ["▼", "KeyQ"],
    ]) {
      const pad = this.lift.appendChild(make("div", "panel", label));
      followDrags(
        pad,
        () => this.held.add(code),
        () => this.held.delete(code),
      );
    }
  }

  /** What has been asked for since the last call. */
  read(): Controls {
    const { look, push } = this;
    const any = (...codes: string[]): number => Number(codes.some((code) => this.held.has(code)));
    this.look = [0, 0];
    return {
      move: [
        any("KeyW", "ArrowUp") - any("KeyS", "ArrowDown") - push[1],
        any("KeyA") - any("KeyD") - push[0],
        any("KeyE") - any("KeyQ"),
      ],
      turn: any("ArrowLeft") - any("ArrowRight"),
      look,
      hurry: this.isShifted || Math.hypot(...push) > 1.5,
    };
  }

  private onKeyDown(event: KeyboardEvent, actions: ReadonlyMap<string, () => void>): void {
    const { code, key, target } = event;
    const isTheirs =
      target instanceof HTMLInputElement ||
      (code === "Space" && target instanceof HTMLButtonElement);
    if (event.ctrlKey || event.metaKey || event.altKey || (isTheirs && code !== "Escape")) return;
    this.isShifted = event.shiftKey;
    const action = actions.get(key === "/" ? "Slash" : code);
    if (MOVING_KEYS.test(code)) this.held.add(code);
    else if (!action) return;
    event.preventDefault();
    if (!event.repeat) action?.();
  }

  /** The picture is dragged: what is under the pointer stays about there. */
  private followLooks(canvas: HTMLCanvasElement, onClick: (x: number, y: number) => void): void {
    followDrags(
      canvas,
      (_, [x, y]) => {
        const radiansEach = 1.4 / Math.min(canvas.clientWidth, canvas.clientHeight);
        this.look = [this.look[0] + x * radiansEach, this.look[1] + y * radiansEach];
      },
      (click) => {
        if (!click) return;
        const { left, top, width, height } = canvas.getBoundingClientRect();
        onClick((2 * (click.clientX - left)) / width - 1, 1 - (2 * (click.clientY - top)) / height);
      },
    );
  }

  private followStick(): void {
    const REACH_PIXELS = 40;
    const set = ([x, y]: [number, number]): void => {
      const shown = clamp(REACH_PIXELS / Math.hypot(x, y), 0, 1);
      this.push = [x / REACH_PIXELS, y / REACH_PIXELS];
      this.stick.style.setProperty("--push", `${x * shown}px ${y * shown}px`);
    };
    followDrags(this.stick, set, () => set([0, 0]));
  }
}
