import {
  add,
  cross,
  directionAt,
  dot,
  PIXEL_RADIANS,
  scale,
  subtract,
  ZERO,
  type Box,
  type Vec3,
} from "../core/geometry";
import type { Gaze } from "../core/messages";

/** Depth is this over the distance ahead, so there is no far plane. */
export const NEAR_M = 0.1;

export interface Camera {
  eye: Vec3;
  /** Radians: anticlockwise from +x, and up from level. */
  heading: number;
  pitch: number;
}

export type Row = readonly [number, number, number, number];

/** A point of view for drawing. */
export interface Projection {
  origin: Vec3;
  /** Of the matrix from metres relative to `origin`, to clip space. */
  rows: readonly [Row, Row, Row, Row];
}

/** A vertical field of 60 degrees, and more on a screen that stands upright. This is over that. */
const widening = (aspect: number): number => 1 / Math.sqrt(Math.min(aspect, 1));

/** The angle of a pixel in the middle of the picture. One that is hidden counts as a small one. */
export function pixelRadians({ width, height }: { width: number; height: number }): number {
  const rows = Math.max(height, 16);
  return PIXEL_RADIANS * (720 / rows) * widening(Math.max(width, 16) / rows);
}

/** The directions of the right edge, the top edge and the middle of a picture. */
export function screenAxes({ heading, pitch }: Camera, aspect: number): [Vec3, Vec3, Vec3] {
  const halfHeight = 0.57735 * widening(aspect);
  const ahead = directionAt(heading);
  const forward = add(scale(ahead, Math.cos(pitch)), [0, 0, Math.sin(pitch)]);
  const right: Vec3 = [ahead[1], -ahead[0], 0];
  return [scale(right, halfHeight * aspect), scale(cross(right, forward), halfHeight), forward];
}

/** `x` and `y` run from -1 to 1 across the picture. */
export function directionThrough(camera: Camera, aspect: number, x: number, y: number): Vec3 {
  const [right, up, forward] = screenAxes(camera, aspect);
  return add(forward, add(scale(right, x), scale(up, y)));
}

export function gazeOf({ heading, pitch }: Camera, aspect: number): Gaze {
  // The corners of the picture that lean back over or under the eye spread widest.
  const [ahead, left] = directionThrough(
    { eye: ZERO, heading: 0, pitch },
    aspect,
    -1,
    pitch > 0 ? 1 : -1,
  );
  return { heading, halfWidth: Math.atan2(left, ahead) };
}

/** What is nearer than `nearM` is clipped, unless depth is clamped. */
export function projectionOf(camera: Camera, aspect: number, nearM = NEAR_M): Projection {
  const [right, up, forward] = screenAxes(camera, aspect).map(
    (axis): Row => [...scale(axis, 1 / dot(axis, axis)), 0],
  );
  return { origin: camera.eye, rows: [right, up, [0, 0, 0, nearM], forward] };
}

export const isPerspective = ({ rows }: Projection): boolean => rows[3][3] === 0;

export function toClip({ origin, rows }: Projection, p: Vec3): number[] {
  return rows.map(([x, y, z, w]) => dot([x, y, z], subtract(p, origin)) + w);
}

/** Returns a test that is false only if none of a box is inside the projection's four sides. */
export function frustumOf({ origin, rows }: Projection): (box: Box) => boolean {
  const sides = [0, 1].flatMap((axis) =>
    [1, -1].map((sign) => rows[3].map((x, i) => x + sign * rows[axis][i])),
  );
  return ({ min, max }) =>
    sides.every((side) => {
      let reach = side[3];
      for (let i = 0; i < 3; ++i) reach += side[i] * ((side[i] > 0 ? max : min)[i] - origin[i]);
      return reach >= 0;
    });
}
