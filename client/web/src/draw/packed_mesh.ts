// A mesh in the form that the graphics card takes. The worker packs it; city.vert reads it.
import { upwardTriangles, type Floor } from "../core/floors";
import { FIRST_TEXTURE_ID, isGroup } from "../core/ids";
import { isTwoSided, meshBounds, type Mesh } from "../core/mesh";
import type { Delivery } from "../core/messages";
import { ANY_FACING, facingOf, type Facing } from "../core/piece";
import { sortByFacing } from "./facing_order";

export interface PackedMesh extends Floor {
  /** Position and paint; with a skin also texture coordinates, texture, normal and tint. */
  vertices: Int32Array;
  indices: Uint32Array;
  hasSkin: boolean;
  hasSheets: boolean;
  facing: Facing;
  /** Only if its triangles are in the order of facing_order.ts. */
  facingStarts: number[] | undefined;
}

export const wordsEachVertex = (hasSkin: boolean): number => (hasSkin ? 9 : 4);

const wordOf = (bytes: readonly number[]): number =>
  bytes.reduce((word, byte, i) => word | (byte << (8 * i)), 0);

function packVertices({ positions, paints, skin }: Mesh, words: Int32Array): void {
  const stride = wordsEachVertex(!!skin);
  positions.forEach((position, i) => {
    words[stride * i] = position[0]; // Modulo 2^32; see city.vert.
    words[stride * i + 1] = position[1];
    words[stride * i + 2] = position[2];
    words[stride * i + 3] = paints[i];
  });
  skin?.vertices.forEach(({ side, uv, normal, tint }, i) => {
    const texture = side === 0 ? -1 : skin.textures[side - 1] - FIRST_TEXTURE_ID;
    words.set([uv[0], uv[1], texture, wordOf(normal), wordOf(tint)], stride * i + 4);
  });
}

/** A mesh lists its walls before what stands out from them. Backwards, each pixel is shaded once. */
function packBackwards({ indices }: Mesh, packed: Uint32Array): void {
  for (let i = 0; i < indices.length; ++i)
    packed[i] = indices[indices.length - 3 - i + 2 * (i % 3)];
}

/** All share the buffer that is returned, which can be handed to another thread at no cost. */
export function packMeshes(deliveries: Delivery<Mesh>[]): [Delivery<PackedMesh>[], ArrayBuffer] {
  const wordsOf = (mesh: Mesh): number => wordsEachVertex(!!mesh.skin) * mesh.positions.length;
  const total = deliveries.reduce(
    (sum, { shape }) => sum + wordsOf(shape) + shape.indices.length,
    0,
  );
  const buffer = new ArrayBuffer(4 * total);
  const noFloor = new Float32Array();
  let offset = 0;
  const packed = deliveries.map((delivery) => {
    const { id, piece, shape: mesh } = delivery;
    const vertices = new Int32Array(buffer, offset, wordsOf(mesh));
    const indices = new Uint32Array(buffer, offset + vertices.byteLength, mesh.indices.length);
    offset += vertices.byteLength + indices.byteLength;
    packVertices(mesh, vertices);
    packBackwards(mesh, indices);
    const hasSheets = mesh.paints.some(isTwoSided);
    const bounds = meshBounds(mesh);
    const shape: PackedMesh = {
      vertices,
      indices,
      hasSkin: !!mesh.skin,
      hasSheets,
      bounds,
      facing:
        piece.rung > 0 && piece.shapeErrorM + piece.paintErrorM > 0 ? facingOf(mesh) : ANY_FACING,
      facingStarts: isGroup(id) && !hasSheets ? sortByFacing(mesh, indices) : undefined,
      floor: piece.isFloor ? upwardTriangles(mesh, bounds) : noFloor,
    };
    return { ...delivery, shape };
  });
  return [packed, buffer];
}
