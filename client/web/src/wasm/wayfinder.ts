// client/core/wayfinder.h says what these do. wasm/pilot_calls.cpp is the other side.
import type { Vec3 } from "../core/geometry";
import type { Place, Track } from "../core/messages";
import { optional, type Argument } from "./call";
import type { Client } from "./client";
import { seconds, type Camera } from "./pilot";

/** In metres and radians. */
export interface CoreSpot {
  eye?: Vec3 | undefined;
  place?: Place | undefined;
  z?: number | undefined;
  heading?: number | undefined;
  pitch?: number | undefined;
  flies?: boolean | undefined;
  tours?: boolean | undefined;
  isOverview?: boolean | undefined;
  lifted?: Camera | undefined;
}

const utf8 = new TextEncoder();
const placeOf = ({ kind, point, eye, heading }: Place): Argument => [
  utf8.encode(kind),
  point,
  eye,
  heading,
];

export class Wayfinder {
  constructor(private readonly client: Client) {}

  goTo({ eye, place, z, heading, pitch, flies, tours, isOverview, lifted }: CoreSpot): void {
    const parts = [eye, place && placeOf(place), z, heading, pitch, flies].map(optional);
    const camera = optional(lifted && [lifted.eye, lifted.heading, lifted.pitch]);
    this.client.tell("go_to", parts, tours ?? false, isOverview ?? false, camera);
  }

  visit(place: Place): void {
    this.client.tell("visit", placeOf(place));
  }

  approach({ point, kind }: Place): void {
    this.client.tell("approach", point, kind === "ground");
  }

  follow({ points, mayBeMetres, keepsHeights }: Track): void {
    this.client.tell("follow", new Float64Array(points.flat()), mayBeMetres, keepsHeights);
  }

  toggleTour = (): void => this.client.tell("toggle_tour", seconds());
  forgetTarget = (): void => this.client.tell("forget_target");
}
