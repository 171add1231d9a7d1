import { add, boundsOf, cross, scale, subtract, toMetres } from "./geometry";
import type { Box, Vec3 } from "./geometry";

/** Red, green, blue and a material, from the lowest byte up. */
export type Paint = number;

/** Positions are whole millimetres. Triangles are anticlockwise from outside. */
export interface Mesh {
  positions: Vec3[];
  paints: Paint[];
  indices: number[];
  skin?: Skin;
}

/** What a mesh needs beyond flat paint; see common/geometry/skin.h. */
export interface Skin {
  /** The id of one for each side. */
  textures: number[];
  vertices: SkinVertex[];
}

export interface SkinVertex {
  /** From 1; 0 where there is no texture. */
  readonly side: number;
  readonly uv: readonly number[];
  /** Three signed bytes, and four unsigned ones; each is held as unsigned. */
  readonly normal: readonly number[];
  readonly tint: readonly number[];
}

export const MAX_MESH_TRIANGLES = 1 << 19;

export const emptyMesh = (): Mesh => ({ positions: [], paints: [], indices: [] });
export const triangleCount = (mesh: Mesh): number => mesh.indices.length / 3;

export function isTwoSided(paint: Paint): boolean {
  const material = paint >>> 24;
  return material === 4 || material === 5 || material === 7;
}

/** As the server counts it against the budget. */
export function memoryCost(mesh: Mesh): number {
  return (mesh.skin ? 36 : 16) * mesh.positions.length + 12 * triangleCount(mesh) + 256;
}

export function appendMesh(mesh: Mesh, other: Mesh, shift: Vec3): void {
  const base = mesh.positions.length;
  for (const position of other.positions) mesh.positions.push(add(position, shift));
  for (const paint of other.paints) mesh.paints.push(paint);
  for (const index of other.indices) mesh.indices.push(base + index);
}

/** In metres. */
export function meshBounds(mesh: Mesh): Box {
  const { min, max } = boundsOf(mesh.positions);
  return { min: toMetres(min), max: toMetres(max) };
}

/** Along its normal, and as long as it has square metres. */
export function areaVector({ positions, indices }: Mesh, triangle: number): Vec3 {
  const first = positions[indices[3 * triangle]];
  const second = positions[indices[3 * triangle + 1]];
  const third = positions[indices[3 * triangle + 2]];
  return scale(cross(subtract(second, first), subtract(third, first)), 0.5e-6);
}
