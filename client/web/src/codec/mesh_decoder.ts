// Whole meshes, and the dictionary that holds some.
import { decompress } from "fzstd";
import { MeshoptDecoder } from "meshoptimizer/meshopt_decoder.module.js";

import { ZERO, type Vec3 } from "../core/geometry";
import { MAX_MESH_TRIANGLES, triangleCount, type Mesh, type Paint } from "../core/mesh";
import { ByteReader } from "./byte_reader";
import { readPoints } from "./packed";
import { CONTEXT_COUNT, priorsFrom } from "./range_decoder";

/** Nothing here may be called before it is settled. */
export const decodersReady: Promise<void> = MeshoptDecoder.ready;

/** What the pieces of one scene are coded against. */
export interface Dictionary {
  centre: Vec3;
  palette: Paint[];
  shapes: Mesh[];
  priors: Uint16Array;
}

/** The size that a zstd frame states (RFC 8878, 3.1.1.1) is checked before any is allocated. */
function unpacked(frame: Uint8Array, subject: string): ByteReader {
  const header = new ByteReader(frame, subject);
  const flags = header.bytes(5)[4];
  const isSingleSegment = (flags & 0x20) !== 0;
  const widths = [isSingleSegment ? 1 : 0, 2, 4, 8];
  header.require((flags & 3) === 0 && (isSingleSegment || header.byte() >> 3 <= 15));
  const field = header.bytes(widths[flags >> 6]);
  const size = field.reduceRight((sum, byte) => 256 * sum + byte, 0) + (flags >> 6 === 1 ? 256 : 0);
  header.require(size > 0 && size <= 32 << 20);
  return new ByteReader(decompress(frame, new Uint8Array(size)), subject);
}

export function decodeMesh(bytes: Uint8Array): Mesh {
  const reader = unpacked(bytes, "a mesh");
  const vertices = reader.count();
  const triangles = reader.count();
  reader.require(triangles > 0 && Math.max(vertices, triangles) <= MAX_MESH_TRIANGLES);
  const positions = readPoints(reader, vertices, true);
  const paints: Paint[] = [];
  while (paints.length < vertices) {
    const end = paints.length + reader.varint();
    reader.require(end > paints.length && end <= vertices);
    for (const paint = reader.paint(); paints.length < end; ) paints.push(paint);
  }
  const indices = new Uint32Array(3 * triangles);
  MeshoptDecoder.decodeIndexBuffer(
    new Uint8Array(indices.buffer),
    indices.length,
    4,
    reader.bytes(),
  );
  reader.require(indices.every((index) => index < vertices));
  return { positions, paints, indices: Array.from(indices) };
}

export function decodeDictionary(bytes: Uint8Array): Dictionary {
  const reader = unpacked(bytes, "the dictionary");
  const [centre = ZERO] = readPoints(reader, 1, true);
  const listOf = <Item>(limit: number, read: () => Item): Item[] => {
    const length = reader.count();
    reader.require(length <= limit);
    return Array.from({ length }, read);
  };
  const palette = listOf(255, () => reader.paint());
  const shapes = listOf(32, () => {
    const shape = decodeMesh(reader.bytes(reader.count()));
    reader.require(triangleCount(shape) <= 4096 && shape.positions.length <= shape.indices.length);
    return shape;
  });
  reader.require(reader.remaining === CONTEXT_COUNT);
  return { centre, palette, shapes, priors: priorsFrom(reader.bytes()) };
}
