// The packed forms of sightline.proto, other than meshes.
import { toMetres, ZERO, type Polygon, type Vec3 } from "../core/geometry";
import type { IdSet } from "../core/ids";
import { MAX_RUNGS } from "../core/piece";
import { ByteReader } from "./byte_reader";

export function encodeIdSet(ids: IdSet): Uint8Array {
  const bytes = new Uint8Array(7 * ids.length);
  let at = 0;
  let previous = -1;
  for (const id of ids) {
    const gap = id - previous;
    previous = id;
    const zeros = 31 - Math.clz32(gap);
    at += zeros;
    for (let i = zeros; i >= 0; --i, ++at) bytes[at >> 3] |= ((gap >> i) & 1) << (7 - (at & 7));
  }
  return bytes.slice(0, (at + 7) >> 3);
}

export function decodeIdSet(bytes: Uint8Array, exists: (id: number) => boolean): IdSet {
  const end = 8 * bytes.length;
  const bitAt = (i: number): number => (bytes[i >> 3] >> (7 - (i & 7))) & 1;
  const ids: number[] = [];
  for (let at = 0, id = -1; at < end; ) {
    let zeros = 0;
    for (; at < end && bitAt(at) === 0; ++at) ++zeros;
    if (at === end && zeros < 8) break; // The padding of the last byte.
    if (zeros > 32 || at + zeros >= end) throw new Error("an id set is malformed");
    let gap = 0;
    for (let i = 0; i <= zeros; ++i) gap = 2 * gap + bitAt(at++);
    id += gap;
    if (!exists(id)) throw new Error("an id set names an object that does not exist");
    ids.push(id);
  }
  return Uint32Array.from(ids);
}

/** In millimetres. */
export function readPoints(reader: ByteReader, count: number, hasHeights: boolean): Vec3[] {
  let last = ZERO;
  return Array.from({ length: count }, () => {
    const x = reader.coordinate(last[0]);
    const y = reader.coordinate(last[1]);
    return (last = [x, y, hasHeights ? reader.coordinate(last[2]) : 0]);
  });
}

export function decodePath(bytes: Uint8Array): Vec3[] {
  const reader = new ByteReader(bytes, "a path");
  const path = readPoints(reader, reader.count(), true);
  reader.require(path.length > 0 && reader.remaining === 0);
  return path.map(toMetres);
}

export function decodeFootprint(bytes: Uint8Array): Polygon {
  const reader = new ByteReader(bytes, "a footprint");
  const rings: Vec3[][] = [];
  do {
    const ring = readPoints(reader, reader.count(), false);
    reader.require(ring.length >= 3);
    rings.push(ring.map(toMetres));
  } while (reader.remaining > 0);
  return rings;
}

export interface PackedPiece {
  id: number;
  rung: number;
  bytes: Uint8Array;
}

export function unpackPieces(bytes: Uint8Array, exists: (id: number) => boolean): PackedPiece[] {
  const reader = new ByteReader(bytes, "a list of pieces");
  const pieces: PackedPiece[] = [];
  for (let id = 0; reader.remaining > 0; ) {
    const step = reader.varint();
    id += Math.floor(step / MAX_RUNGS);
    if (!exists(id)) throw new Error(`node ${id} does not exist`);
    pieces.push({ id, rung: step % MAX_RUNGS, bytes: reader.bytes(reader.count()) });
  }
  return pieces;
}

export function joined(first: Uint8Array, second: Uint8Array): Uint8Array<ArrayBuffer> {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
