import { add, boundsOf, length, scale, subtract, type Box, type Vec3 } from "./geometry";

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

/** The eyes that the textures sent for a gaze serve. */
export function trackOf(eye: Vec3, velocity: Vec3): Box {
  const end = add(eye, scale(velocity, Math.max(5 / (length(velocity) || 1), 0.25)));
  const { min, max } = boundsOf([eye, end]);
  return { min: subtract(min, [1, 1, 1]), max: add(max, [1, 1, 1]) };
}
