import { clamp, type Vec2 } from "../core/geometry";
import type { Controls } from "../wasm/pilot";
import { hasFocus, make } from "./dom";
import { Gestures, type Point } from "./gestures";

const MOVING_KEYS = /^(Key[WASDQE]|Arrow)/;

/** Each is given a place in the picture, from -1 to 1 each way. */
export interface Pointing {
  canPanFrom(at: Vec2): boolean;
  onClick(at: Vec2): void;
  onDoubleClick(at: Vec2): void;
}

/** Calls `onDrag` with the way from where a pointer went down, and `onEnd` when it is let go. */
function followDrags(element: HTMLElement, onDrag: (way: Point) => void, onEnd: () => void): void {
  let down: PointerEvent | undefined;
  element.addEventListener("pointerdown", (event) => {
    if (down || event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    down = event;
    onDrag([0, 0]);
  });
  element.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (down?.pointerId === pointerId) onDrag([clientX - down.clientX, clientY - down.clientY]);
  });
  for (const type of ["pointerup", "pointercancel"] as const) {
    element.addEventListener(type, ({ pointerId }) => {
      if (down?.pointerId !== pointerId) return;
      onEnd();
      down = undefined;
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
  private readonly gestures: Gestures;
  private dragsGround = false;

  constructor(
    root: HTMLElement,
    private readonly canvas: HTMLCanvasElement,
    actions: ReadonlyMap<string, () => void>,
    pointing: Pointing,
  ) {
    root.addEventListener("keydown", (event) => this.onKeyDown(event, actions));
    root.addEventListener("keyup", ({ code, shiftKey }) => {
      this.held.delete(code);
      this.isShifted = shiftKey;
    });
    // The key may be let go while another window has the keyboard.
    root.addEventListener("focusout", () => this.held.clear());
    this.gestures = new Gestures(canvas, {
      onPress: (at) => (this.dragsGround = pointing.canPanFrom(this.inPicture(at))),
      onTap: (at) => pointing.onClick(this.inPicture(at)),
      onDoubleTap: (at) => pointing.onDoubleClick(this.inPicture(at)),
      takesWheel: ({ ctrlKey }) => ctrlKey || hasFocus(root),
    });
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
    const { push, dragsGround } = this;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { at, drag, otherDrag, zoom, twist } = this.gestures.take();
    // The picture is dragged: what is under the pointer stays about there.
    const radians = 1.4 / Math.max(Math.min(width, height), 1);
    const [pointer, before] = [at, [at[0] - drag[0], at[1] - drag[1]] as const].map((p) =>
      this.inPicture(p),
    );
    const any = (...codes: string[]): number => Number(codes.some((code) => this.held.has(code)));
    return {
      move: [
        any("KeyW", "ArrowUp") - any("KeyS", "ArrowDown") - push[1],
        any("KeyA") - any("KeyD") - push[0],
        any("KeyE") - any("KeyQ"),
      ],
      turn: any("ArrowLeft") - any("ArrowRight"),
      look: dragsGround || zoom !== 0 ? [0, 0] : [drag[0] * radians, drag[1] * radians],
      gestures: {
        pointer,
        pan: dragsGround ? [pointer[0] - before[0], pointer[1] - before[1]] : [0, 0],
        orbit: [twist - 2 * otherDrag[0] * radians, -otherDrag[1] * radians],
        zoom,
      },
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

  private inPicture([x, y]: Point): Vec2 {
    const { clientWidth, clientHeight } = this.canvas;
    return [(2 * x) / Math.max(clientWidth, 1) - 1, 1 - (2 * y) / Math.max(clientHeight, 1)];
  }

  private followStick(): void {
    const REACH_PIXELS = 40;
    const set = ([x, y]: Point): void => {
      const shown = clamp(REACH_PIXELS / Math.hypot(x, y), 0, 1);
      this.push = [x / REACH_PIXELS, y / REACH_PIXELS];
      this.stick.style.setProperty("--push", `${x * shown}px ${y * shown}px`);
    };
    followDrags(this.stick, set, () => set([0, 0]));
  }
}
