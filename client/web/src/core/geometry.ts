// Metres in scene coordinates, z up.

export type Vec2 = readonly [number, number, ...number[]];
export type Vec3 = readonly [number, number, number];

/** Closed: it includes its faces. */
export interface Box {
  readonly min: Vec3;
  readonly max: Vec3;
}

export const MAX_COORDINATE_M = 1e8;

export const clamp = (x: number, low: number, high: number): number =>
  Math.min(Math.max(x, low), high);

const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const distance = (a: Vec3, b: Vec3): number => Math.hypot(...subtract(a, b));
export const planDistance = (a: Vec2, b: Vec2): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const withHeight = (p: Vec2, z: number): Vec3 => [p[0], p[1], z];
export const toMetres = (mm: Vec3): Vec3 => [mm[0] / 1000, mm[1] / 1000, mm[2] / 1000];
export const isInRange = (p: Vec3): boolean => p.every((x) => Math.abs(x) <= MAX_COORDINATE_M);
export const sizeOf = (box: Box): Vec3 => subtract(box.max, box.min);

export function cornersInPlan({ min, max }: Box): Vec2[] {
  return [min, [max[0], min[1]], max, [min[0], max[1]]];
}
