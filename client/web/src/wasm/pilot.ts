// client/core/pilot.h says what these do. wasm/pilot_calls.cpp is the other side.
import type { Vec2, Vec3 } from "../core/geometry";
import type { Graticule, Tour } from "../core/messages";
import { Instance, type Argument } from "./call";
import type { Client } from "./client";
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
}

interface State {
  walker: Camera;
  camera: Camera;
  isFlying: boolean;
  isTouring: boolean;
  isLifted: boolean;
}

export const seconds = (): number => performance.now() / 1000;

let spare: Instance | undefined;
const calculator = (): Instance => (spare ??= new Instance(compiled()));

export function pixelRadians({ width, height }: { width: number; height: number }): number {
  return calculator().call("pixel_radians", width, height).number();
}

export function lonLatOf({ centre, spacingM, degrees }: Graticule, [x, y]: Vec2): Vec2 {
  return calculator().call("lon_lat_of", centre, spacingM, new Float64Array(degrees), x, y).point();
}

/** As client/routes/simplify.h. */
export function cornersOf(points: Vec3[], count: number): Uint32Array {
  return calculator().call("corners_of", count, new Float64Array(points.flat())).list(Uint32Array);
}

export class Pilot {
  private known: State | undefined;

  constructor(private readonly client: Client) {}

  get state(): State {
    if (this.known) return this.known;
    const out = this.client.wasm.call("pilot_state");
    const camera = (): Camera => ({ eye: out.point(), heading: out.number(), pitch: out.number() });
    const cameras = { walker: camera(), camera: camera() };
    return (this.known = {
      ...cameras,
      isFlying: out.flag(),
      isTouring: out.flag(),
      isLifted: out.flag(),
    });
  }

  get heightM(): number {
    return this.client.wasm.call("height").number();
  }

  /** By a solid of the last update. */
  get isEnclosed(): boolean {
    return this.client.wasm.call("is_enclosed").flag();
  }

  place({ eye, heading, pitch }: Camera, isFlying = this.state.isFlying): void {
    this.tell("place", isFlying, eye, heading, pitch, seconds());
  }

  setTour({ path, isFlight }: Tour, keepsPlace: boolean): void {
    this.tell("set_tour", isFlight, keepsPlace, path);
  }

  resumeTour = (): void => this.tell("resume_tour", seconds());
  toggleTour = (): void => this.tell("toggle_tour", seconds());
  toggleFlight = (): void => this.tell("toggle_flight");
  toggleLift = (atOnce = false): void => this.tell("toggle_lift", atOnce);

  /** It also tells the server what the picture takes in. */
  advance({ move, turn, look, hurry }: Controls, stepS: number, aspect: number): void {
    this.tell("advance", move, turn, look, hurry, stepS, aspect, seconds());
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

  private tell(name: string, ...args: Argument[]): void {
    this.known = undefined;
    this.client.tell(name, ...args);
  }
}
