// A node's LOD chain, and when each is worth drawing. proto/pieces.md specifies both.
import { distanceToBox, dot, length, type Box, type Vec3 } from "./geometry";

export interface Piece {
  /** Zero is the base, and a parent comes before its children. */
  lod: number;
  parent: number;
  /** It is drawn in place of its parent; otherwise as well. */
  replacesParent: boolean;
  /** Without it: how far a surface may be out, and how large a patch may have the wrong colour. */
  shapeErrorM: number;
  paintErrorM: number;
}

/** Which way some triangles face. */
export interface Facing {
  readonly normal: Vec3;
  /** No triangle's unit normal is further from `normal`. At 2 they may face anywhere. */
  readonly spread: number;
  /** How far along `normal` the hindmost corner is. */
  readonly offset: number;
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
