// A node's ladder of pieces, and when each is worth drawing. proto/pieces.md specifies both.
import { add, distance, distanceToBox, dot, length, scale, toMetres, ZERO } from "./geometry";
import type { Box, Vec3 } from "./geometry";
import { areaVector, isTwoSided, triangleCount, type Mesh } from "./mesh";

export const MAX_RUNGS = 64;
export const SKIN_RUNG = 40;

export interface Piece {
  /** Zero is the base, and a parent comes before its children. */
  rung: number;
  parent: number;
  /** It is drawn in place of its parent; otherwise as well. */
  replacesParent: boolean;
  /** Without it: how far a surface may be out, and how large a patch may have the wrong colour. */
  shapeErrorM: number;
  paintErrorM: number;
  /** A walker stands on its upward faces. */
  isFloor: boolean;
}

/** Which way some triangles face. */
export interface Facing {
  readonly normal: Vec3;
  /** No triangle's unit normal is further from `normal`. At 2 they may face anywhere. */
  readonly spread: number;
  /** How far along `normal` the hindmost corner is. */
  readonly offset: number;
}

export const ANY_FACING: Facing = { normal: [0, 0, 1], spread: 2, offset: 0 };

export function facingOf(mesh: Mesh): Facing {
  if (mesh.paints.some(isTwoSided)) return ANY_FACING;
  const areas = Array.from({ length: triangleCount(mesh) }, (_, t) => areaVector(mesh, t));
  const sum = areas.reduce(add, ZERO);
  if (length(sum) < 1e-3) return ANY_FACING;

  // The grid may have turned a sliver any way, and it covers no pixel.
  const SLIVER_M2 = 0.01;
  const normal = scale(sum, 1 / length(sum));
  let spread = 0;
  for (const area of areas) {
    const size = length(area);
    if (size > SLIVER_M2) spread = Math.max(spread, distance(scale(area, 1 / size), normal));
  }
  let offset = Infinity;
  for (const position of mesh.positions) offset = Math.min(offset, dot(normal, toMetres(position)));
  return { normal, spread, offset };
}

function farthestFrom({ min, max }: Box, eye: Vec3): number {
  const reach = (axis: number): number => Math.max(eye[axis] - min[axis], max[axis] - eye[axis]);
  return length([reach(0), reach(1), reach(2)]);
}

/** The most that the error which a piece removes takes up in a picture; zero if it faces away. */
export function gainRadians(piece: Piece, bounds: Box, facing: Facing, eye: Vec3): number {
  const nearest = Math.max(distanceToBox(bounds, eye), 1);
  let cosine = 1;
  if (facing.spread < 2) {
    const ahead = dot(facing.normal, eye) - facing.offset;
    cosine = facing.spread + ahead / (ahead > 0 ? nearest : farthestFrom(bounds, eye));
  }
  if (cosine <= 0) return 0;
  return Math.max(piece.shapeErrorM, piece.paintErrorM * Math.sqrt(Math.min(cosine, 1))) / nearest;
}
