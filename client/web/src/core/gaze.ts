import {
  add,
  clamp,
  distance,
  dot,
  length,
  normalize,
  scale,
  subtract,
  type Vec3,
} from "./geometry";

/** The directions that a picture takes in, as a wedge in plan. */
export interface Gaze {
  /** Radians: anticlockwise from +x, and to either side of that. */
  heading: number;
  halfWidth: number;
}

/** Undefined, which is all round, if it would not be convex. */
export function widened({ heading, halfWidth }: Gaze, radians: number): Gaze | undefined {
  const wider = { heading, halfWidth: halfWidth + radians };
  return wider.halfWidth < Math.PI / 2 ? wider : undefined;
}

export function gazeContains(outer: Gaze, inner: Gaze): boolean {
  const turn = Math.acos(Math.cos(inner.heading - outer.heading));
  return turn + inner.halfWidth <= outer.halfWidth;
}

/** Whether `p` is on the course that goes with a gaze: the next few steps, with some room. */
export function isOnCourse(eye: Vec3, velocity: Vec3, p: Vec3): boolean {
  const forward = normalize(velocity);
  const along = clamp(dot(subtract(p, eye), forward), 0, Math.max(5, length(velocity) / 4));
  return distance(p, add(eye, scale(forward, along))) <= 0.25;
}
