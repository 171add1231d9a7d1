// The mouse, the wheel and fingers, on the picture or on the map. Lengths are CSS pixels.

export type Point = readonly [number, number];

/** Further than this, a press is a drag and not a tap. */
const SLIP_PIXELS = 6;
const DOUBLE_TAP_MS = 300;
const DOUBLE_TAP_PIXELS = 30;
/** Two fingers move so far before it is known whether they pinch. */
const UNDECIDED_PIXELS = 16;

export interface Motion {
  /** Of the pointer, or the middle of two fingers, from the element's top left. */
  at: Point;
  /** By the main button, one finger, or two that pinch. */
  drag: Point;
  /** By another button, with Ctrl, or by two fingers that keep their distance. */
  otherDrag: Point;
  /** The logarithm of how many times larger. */
  zoom: number;
  /** Radians clockwise. */
  twist: number;
}

export interface Taps {
  onPress?: (at: Point) => void;
  /** Only once it is known not to be the first of two. */
  onTap: (at: Point) => void;
  onDoubleTap: (at: Point) => void;
  /** Otherwise the wheel scrolls the page. */
  takesWheel: (event: WheelEvent) => boolean;
}

const plus = (a: Point, b: Point, times = 1): Point => [a[0] + times * b[0], a[1] + times * b[1]];
const apart = (a: Point, b: Point): number => Math.hypot(...plus(a, b, -1));
const middleOf = (a: Point, b: Point): Point => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
const angleOf = (a: Point, b: Point): number => Math.atan2(b[1] - a[1], b[0] - a[0]);
const stillAt = (at: Point): Motion => ({ at, drag: [0, 0], otherDrag: [0, 0], zoom: 0, twist: 0 });

export class Gestures {
  /** Where each is, and where it was when it was last counted. */
  private readonly pointers = new Map<number, { now: Point; counted: Point }>();
  private kind: "tap" | "otherTap" | "drag" | "otherDrag" | "two" | "pinch" = "tap";
  private motion = stillAt([0, 0]);
  private firstTap: { at: Point; timer: ReturnType<typeof setTimeout> } | undefined;

  constructor(
    private readonly element: HTMLElement,
    private readonly taps: Taps,
  ) {
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => {
      const pointer = this.pointers.get(event.pointerId);
      if (pointer) pointer.now = this.placeOf(event);
    });
    element.addEventListener("pointerup", (event) => this.lift(event));
    element.addEventListener("pointercancel", (event) => this.lift(event));
    element.addEventListener("contextmenu", (event) => event.preventDefault());
    element.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
  }

  /** Since the last call. */
  take(): Motion {
    this.count();
    const { motion } = this;
    this.motion = stillAt(motion.at);
    return motion;
  }

  private placeOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  private press(event: PointerEvent): void {
    if (this.pointers.size === 2) return;
    this.count();
    this.element.setPointerCapture(event.pointerId);
    const at = this.placeOf(event);
    this.pointers.set(event.pointerId, { now: at, counted: at });
    const isPlain = event.button === 0 && !event.ctrlKey;
    this.kind = this.pointers.size === 2 ? "two" : isPlain ? "tap" : "otherTap";
    if (this.pointers.size === 1) this.taps.onPress?.(at);
  }

  private lift(event: PointerEvent): void {
    this.count();
    if (!this.pointers.delete(event.pointerId)) return;
    if (this.kind === "tap" && event.type === "pointerup") this.tap(this.placeOf(event));
    this.kind = "drag";
  }

  private tap(at: Point): void {
    const first = this.firstTap;
    clearTimeout(first?.timer);
    this.firstTap = undefined;
    if (first && apart(first.at, at) < DOUBLE_TAP_PIXELS) return this.taps.onDoubleTap(at);
    const timer = setTimeout(() => {
      this.firstTap = undefined;
      this.taps.onTap(at);
    }, DOUBLE_TAP_MS);
    this.firstTap = { at, timer };
  }

  /** A trackpad's pinch comes as a wheel with Ctrl, in small steps. */
  private turnWheel(event: WheelEvent): void {
    if (!this.taps.takesWheel(event)) return;
    event.preventDefault();
    const pixels = event.deltaY * [1, 33, 400][event.deltaMode];
    this.motion.zoom -= pixels / (event.ctrlKey && Math.abs(pixels) < 50 ? 100 : 400);
    this.motion.at = this.placeOf(event);
  }

  /** Not at each event, as two fingers that move together are reported one after the other. */
  private count(): void {
    const pointers = [...this.pointers.values()];
    if (pointers.length === 0) return;
    const [a, b = a] = pointers;
    const { motion } = this;
    const way = plus(middleOf(a.now, b.now), middleOf(a.counted, b.counted), -1);
    if (this.kind === "tap" || this.kind === "otherTap") {
      if (Math.hypot(...way) <= SLIP_PIXELS) return;
      this.kind = this.kind === "tap" ? "drag" : "otherDrag";
    } else if (this.kind === "two") {
      const spread = apart(plus(b.now, a.now, -1), plus(b.counted, a.counted, -1));
      if (Math.max(spread, Math.hypot(...way)) < UNDECIDED_PIXELS) return;
      this.kind = spread > Math.hypot(...way) ? "pinch" : "otherDrag";
    }
    if (this.kind === "otherDrag") motion.otherDrag = plus(motion.otherDrag, way);
    else motion.drag = plus(motion.drag, way);
    if (this.kind === "pinch") {
      const turn = angleOf(a.now, b.now) - angleOf(a.counted, b.counted);
      motion.zoom += Math.log((apart(a.now, b.now) + 1) / (apart(a.counted, b.counted) + 1));
      motion.twist += Math.atan2(Math.sin(turn), Math.cos(turn));
    }
    motion.at = middleOf(a.now, b.now);
    for (const pointer of pointers) pointer.counted = pointer.now;
  }
}
