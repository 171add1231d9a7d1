// Metres in scene coordinates, z up.

export type Vec2 = readonly [number, number, ...number[]];
export type Vec3 = readonly [number, number, number];
export type Ring = readonly Vec2[];
/** The outer ring, then the holes. */
export type Polygon = readonly Ring[];

/** Closed: it includes its faces. */
export interface Box {
  readonly min: Vec3;
  readonly max: Vec3;
}

export const ZERO: Vec3 = [0, 0, 0];
export const MAX_COORDINATE_M = 1e8;
export const EYE_HEIGHT_M = 1.7;
/** One pixel of a picture that is 720 high and sees 60°. */
export const PIXEL_RADIANS = 0.0016;

export const clamp = (x: number, low: number, high: number): number =>
  Math.min(Math.max(x, low), high);

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, k: number): Vec3 => [a[0] * k, a[1] * k, a[2] * k];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vec3): number => Math.sqrt(dot(a, a));
export const distance = (a: Vec3, b: Vec3): number => length(subtract(a, b));
export const planDistance = (a: Vec2, b: Vec2): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const isSame = (a: Vec3, b: Vec3): boolean =>
  a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
export const withHeight = (p: Vec2, z: number): Vec3 => [p[0], p[1], z];
export const toMetres = (mm: Vec3): Vec3 => [mm[0] / 1000, mm[1] / 1000, mm[2] / 1000];
export const isInRange = (p: Vec3): boolean => p.every((x) => Math.abs(x) <= MAX_COORDINATE_M);

/** A level unit vector, anticlockwise from +x. */
export const directionAt = (heading: number): Vec3 => [Math.cos(heading), Math.sin(heading), 0];

/** Zero stays zero. */
export const normalize = (a: Vec3): Vec3 => scale(a, 1 / (length(a) || 1));

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Twice the area of a triangle in plan; negative if it turns right. */
export function turn(a: Vec2, b: Vec2, c: Vec2): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

export function boundsOf(points: readonly Vec2[]): Box {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (const p of points) {
    for (let axis = 0; axis < 3; ++axis) {
      const x = axis < p.length ? p[axis] : 0;
      min[axis] = Math.min(min[axis], x);
      max[axis] = Math.max(max[axis], x);
    }
  }
  return { min, max };
}

export const centreOf = (box: Box): Vec3 => scale(add(box.min, box.max), 0.5);
export const sizeOf = (box: Box): Vec3 => subtract(box.max, box.min);

export function intersection(a: Box, b: Box): Box {
  return { min: boundsOf([a.min, b.min]).max, max: boundsOf([a.max, b.max]).min };
}

export function cornersInPlan({ min, max }: Box): Ring {
  return [min, [max[0], min[1]], max, [min[0], max[1]]];
}

const gap = (box: Box, p: Vec2, axis: number): number =>
  Math.max(box.min[axis] - p[axis], p[axis] - box.max[axis], 0);

export function planDistanceToBox(box: Box, p: Vec2): number {
  return Math.sqrt(gap(box, p, 0) ** 2 + gap(box, p, 1) ** 2);
}

export function distanceToBox(box: Box, p: Vec3): number {
  return Math.sqrt(gap(box, p, 0) ** 2 + gap(box, p, 1) ** 2 + gap(box, p, 2) ** 2);
}

export function edgesOf(polygon: Polygon): [Vec2, Vec2][] {
  return polygon.flatMap((ring) =>
    ring.map((p, i): [Vec2, Vec2] => [p, ring[(i + 1) % ring.length]]),
  );
}

export function polygonContains(polygon: Polygon, p: Vec2): boolean {
  let isInside = false;
  for (const [a, b] of edgesOf(polygon)) {
    if (a[1] > p[1] !== b[1] > p[1] && turn(a, b, p) > 0 === b[1] > a[1]) isInside = !isInside;
  }
  return isInside;
}

export function closestOnSegment(p: Vec2, a: Vec2, b: Vec2): Vec2 {
  const [x, y] = [b[0] - a[0], b[1] - a[1]];
  const share = clamp(((p[0] - a[0]) * x + (p[1] - a[1]) * y) / (x * x + y * y || 1), 0, 1);
  return [a[0] + share * x, a[1] + share * y];
}
