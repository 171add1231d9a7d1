// client/core/pilot.h says what these do. wasm/pilot_calls.cpp is the other side.
import type { Vec2, Vec3 } from "../core/geometry";
import type { Graticule } from "../core/messages";
import { Instance } from "./call";
import { graticuleOf, type Client } from "./client";
import { compiled } from "./module";

export interface Camera {
  eye: Vec3;
  /** Radians: anticlockwise from +x, and up from level. */
  heading: number;
  pitch: number;
}

/** What the user asked for since the last frame, as Steering has it. */
export interface Controls {
  move: Vec3;
  turn: number;
  look: readonly [number, number];
  hurry: boolean;
  gestures?: { pointer: Vec2; pan: Vec2; orbit: Vec2; zoom: number };
}

interface State {
  walker: Camera;
  camera: Camera;
  isFlying: boolean;
  isTouring: boolean;
  isLifted: boolean;
  /** These are the wayfinder's. */
  hasJoined: boolean;
  jumps: number;
  target: Vec3 | undefined;
}

export const seconds = (): number => performance.now() / 1000;

let spare: Instance | undefined;
const calculator = (): Instance => (spare ??= new Instance(compiled()));

export function pixelRadians({ width, height }: { width: number; height: number }): number {
  return calculator().call("pixel_radians", width, height).number();
}

export function lonLatOf(graticule: Graticule, [x, y]: Vec2): Vec2 {
  return calculator().call("lon_lat_of", graticuleOf(graticule), x, y).point();
}

/** As client/routes/simplify.h. */
export function cornersOf(points: Vec3[], count: number): Uint32Array {
  return calculator().call("corners_of", count, new Float64Array(points.flat())).list(Uint32Array);
}

export class Pilot {
  private known: State | undefined;
  private knownAfter = 0;

  constructor(private readonly client: Client) {}

  get state(): State {
    if (this.known && this.knownAfter === this.client.calls) return this.known;
    this.knownAfter = this.client.calls;
    const out = this.client.wasm.call("pilot_state");
    const camera = (): Camera => ({ eye: out.point(), heading: out.number(), pitch: out.number() });
    const cameras = { walker: camera(), camera: camera() };
    return (this.known = {
      ...cameras,
      isFlying: out.flag(),
      isTouring: out.flag(),
      isLifted: out.flag(),
      hasJoined: out.flag(),
      jumps: out.number(),
      target: out.flag() ? out.point() : undefined,
    });
  }

  get heightM(): number {
    return this.client.wasm.call("height").number();
  }

  toggleFlight = (): void => this.client.tell("toggle_flight");
  toggleLift = (): void => this.client.tell("toggle_lift");

  /** It also tells the server what the picture takes in. */
  advance({ move, turn, look, hurry, gestures }: Controls, stepS: number, aspect: number): void {
    const { pointer = [0, 0], pan = [0, 0], orbit = [0, 0], zoom = 0 } = gestures ?? {};
    const steering = [move, turn, look, hurry, pointer, pan, orbit, zoom];
    this.client.tell("advance", steering, stepS, aspect, seconds());
  }

  canPanFrom(pointer: Vec2): boolean {
    return this.client.wasm.call("can_pan_from", pointer).flag();
  }

  /** `x` and `y` run from -1 to 1 across the picture. */
  directionThrough(aspect: number, x: number, y: number): Vec3 {
    return this.client.wasm.call("direction_through", aspect, x, y, 1).point();
  }

  /** That `x` and `y`, and the distance ahead. */
  toScreen(aspect: number, p: Vec3): Vec3 {
    return this.client.wasm.call("to_screen", aspect, p).point();
  }

  footprints(reachM: number): { isDrawn: boolean; ring: Float64Array }[] {
    const out = this.client.wasm.call("footprints", reachM);
    return out.each(() => ({ isDrawn: out.flag(), ring: out.list(Float64Array) }));
  }
}
