import type { Client } from "./wasm/client";
import type { Floors } from "./core/floors";
import { add, clamp, directionAt, EYE_HEIGHT_M, isSame, length, scale } from "./core/geometry";
import { withHeight, ZERO, type Vec3 } from "./core/geometry";
import { WALKER_RADIUS_M, type Obstacles } from "./core/obstacles";
import type { Route } from "./core/route";
import type { Camera } from "./draw/camera";

/** What the user asked for since the last frame. */
export interface Controls {
  /** Each from -1 to 1: forward, left and up. */
  move: Vec3;
  /** From -1 to 1, by the arrow keys: left. */
  turn: number;
  /** Radians, by dragging: left and up. */
  look: readonly [number, number];
  hurry: boolean;
}

const FALL_M_PER_S = 40;
const RISE_SECONDS = 1.2;

/** Returns the change of heading. */
function turn(camera: Camera, { look, turn: keys }: Controls, seconds: number): number {
  const change = look[0] + keys * 1.6 * seconds;
  camera.heading += change;
  camera.pitch = clamp(camera.pitch + look[1], -1.55, 1.55);
  return change;
}

const atMostUnit = (way: Vec3): Vec3 => scale(way, 1 / Math.max(length(way), 1));
const pace = ({ hurry }: Controls): number => (hurry ? 4 : 1);

/** Level, and no longer than 1. */
function course({ heading }: Camera, { move }: Controls): Vec3 {
  const [x, y] = directionAt(heading);
  return atMostUnit([move[0] * x - move[1] * y, move[0] * y + move[1] * x, 0]);
}

/** FairQueue the user's controls, or a tour, into moves of the client's eye and a camera to draw with. */
export class Pilot {
  walker: Camera = { eye: ZERO, heading: 0, pitch: 0 };
  isTouring = false;
  /** While the eye is left where it is, a camera that flies free of it. */
  lifted: Camera | undefined;

  /** Until it stands on something again. */
  private isFalling = false;
  private tour: { route: Route; isFlight: boolean; travelledM: number } | undefined;
  /** How far the user has turned from the tour's own heading. */
  private glance = 0;
  /** From 0 to 1. */
  private risen = 0;

  constructor(
    private readonly client: Client,
    private readonly obstacles: Obstacles,
    private readonly floors: Floors,
    private readonly speed: number,
    public isFlying: boolean,
  ) {}

  get camera(): Camera {
    return this.lifted ?? this.walker;
  }

  place(start: Camera, now: number): void {
    this.walker = { ...start };
    this.isTouring = this.isFalling = false;
    this.lifted = undefined;
    this.client.jumpTo(start.eye, this.isFlying, now);
  }

  setTour(route: Route, isFlight: boolean, keepsPlace: boolean): void {
    this.tour = { route, isFlight, travelledM: keepsPlace ? (this.tour?.travelledM ?? 0) : 0 };
  }

  /** Jumps to where the tour was left, at first its start, and follows it until the user walks. */
  resumeTour(now: number): void {
    if (!this.tour) return;
    const { route, isFlight, travelledM } = this.tour;
    const [eye, heading] = [route.pointAt(travelledM), route.headingAt(travelledM)];
    this.isFlying = isFlight;
    this.place({ eye, heading, pitch: isFlight ? -0.25 : 0.1 }, now);
    this.isTouring = true;
    this.glance = 0;
  }

  toggleTour(now: number): void {
    if (this.isTouring) this.isTouring = false;
    else this.resumeTour(now);
  }

  toggleFlight(): void {
    this.isTouring = false;
    this.isFlying = !this.isFlying;
    this.isFalling = !this.isFlying;
  }

  toggleLift(atOnce = false): void {
    this.lifted = this.lifted ? undefined : { ...this.walker };
    if (this.lifted) this.rise(this.lifted, atOnce ? 1 : 0);
  }

  advance(controls: Controls, seconds: number, now: number): void {
    if (this.lifted) {
      this.client.moveTo({ eye: this.walker.eye, velocity: ZERO, isFlying: this.isFlying }, now);
      return this.hover(this.lifted, controls, seconds);
    }
    if (!isSame(controls.move, ZERO)) {
      this.isTouring = false;
      this.isFalling = !this.isFlying;
    }
    if (this.isTouring) this.followTour(controls, seconds, now);
    else this.walk(controls, seconds, now);
    this.walker.eye = this.client.eye;
  }

  private walk(controls: Controls, seconds: number, now: number): void {
    const { walker, isFlying } = this;
    turn(walker, controls, seconds);
    const [forward, , up] = controls.move;
    const climb = isFlying ? up + forward * Math.tan(clamp(walker.pitch, -1, 1)) : 0;
    const speed = this.speed * pace(controls);
    let velocity = scale(atMostUnit(withHeight(course(walker, controls), climb)), speed);
    let eye = this.obstacles.slide(walker.eye, add(walker.eye, scale(velocity, seconds)));
    if (isFlying || this.isFalling) {
      const lowest = this.lowestEyeAt(eye);
      const z = this.isFalling ? walker.eye[2] - (FALL_M_PER_S + speed) * seconds : eye[2];
      eye = withHeight(eye, Math.max(z, lowest));
      this.isFalling &&= z > lowest;
      if (seconds > 0) velocity = withHeight(velocity, (eye[2] - walker.eye[2]) / seconds);
    }
    const hasMoved = this.client.moveTo(
      { eye, velocity, isFlying: isFlying || this.isFalling },
      now,
    );
    this.isFalling ||= !hasMoved && !isFlying;
  }

  /** Over the ground or a roof. Where none is held, the eye is not to sink. */
  private lowestEyeAt(p: Vec3): number {
    const z = this.walker.eye[2];
    const limit = z - WALKER_RADIUS_M;
    const roof = this.obstacles.roofAt(p, limit);
    // The second is for a slope steeper than one step.
    const ground = this.floors.heightAt(p, limit) ?? this.floors.heightAt(p);
    if (ground !== undefined) return Math.max(ground, roof) + EYE_HEIGHT_M;
    return this.isFlying ? Math.min(z, roof + EYE_HEIGHT_M) : z;
  }

  private followTour(controls: Controls, seconds: number, now: number): void {
    const { tour, isFlying } = this;
    if (!tour) return;
    const speed = this.speed * pace(controls);
    const next = tour.travelledM + speed * seconds;
    const [eye, velocity] = [tour.route.pointAt(next), scale(tour.route.directionAt(next), speed)];
    if (this.client.moveTo({ eye, velocity, isFlying }, now)) tour.travelledM = next;
    this.glance += turn(this.walker, controls, seconds);
    this.walker.heading = tour.route.headingAt(tour.travelledM) + this.glance;
  }

  private hover(lifted: Camera, controls: Controls, seconds: number): void {
    if (this.risen < 1) return this.rise(lifted, Math.min(this.risen + seconds / RISE_SECONDS, 1));
    turn(lifted, controls, seconds);
    const floor = this.walker.eye[2];
    const speed = (pace(controls) * clamp(lifted.eye[2] - floor, 20, 2000)) / 2;
    const way = withHeight(course(lifted, controls), controls.move[2]);
    const eye = add(lifted.eye, scale(way, speed * seconds));
    lifted.eye = withHeight(eye, Math.max(eye[2], floor));
  }

  private rise(lifted: Camera, share: number): void {
    const [HEIGHT_M, BACK_M, PITCH] = [330, 330, -0.68];
    const { eye, heading, pitch } = this.walker;
    const eased = share * share * (3 - 2 * share);
    const back = scale(directionAt(heading), -BACK_M * eased * eased);
    this.risen = share;
    lifted.eye = add(eye, withHeight(back, HEIGHT_M * eased));
    lifted.pitch = pitch + (PITCH - pitch) * eased;
  }
}
