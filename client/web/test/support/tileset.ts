// Reads a tileset with meshoptimizer's own decoder, and nothing of ours.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { MeshoptDecoder } from "meshoptimizer";

export interface Tile {
  boundingVolume: { box: number[] };
  geometricError: number;
  transform?: number[];
  content?: { uri: string };
  children?: Tile[];
}

/** A tile with its file, and with the root of another tileset in place of a link to it. */
export interface Resolved extends Tile {
  path?: string;
  children: Resolved[];
}

export function readTileset(path: string): Resolved {
  const { asset, root } = JSON.parse(readFileSync(path, "utf8")) as {
    asset: { version: string };
    root: Tile;
  };
  assert.equal(asset.version, "1.1");
  const resolve = (tile: Tile): Resolved => {
    const file = tile.content && join(dirname(path), decodeURIComponent(tile.content.uri));
    if (file?.endsWith(".json")) return readTileset(file);
    return { ...tile, path: file, children: (tile.children ?? []).map(resolve) };
  };
  return resolve(root);
}

export const allTiles = (tile: Resolved): Resolved[] => [tile, ...tile.children.flatMap(allTiles)];

type Attributes = Record<string, number | undefined>;

interface Document {
  extensionsUsed: string[];
  nodes: {
    mesh: number;
    translation: number[];
    rotation: number[];
    scale: number[];
    extensions?: { EXT_mesh_gpu_instancing: { attributes: Attributes } };
  }[];
  meshes: { primitives: { attributes: Attributes }[] }[];
  accessors: { bufferView: number; componentType: number }[];
  bufferViews: {
    extensions: {
      EXT_meshopt_compression: Record<
        "byteOffset" | "byteLength" | "byteStride" | "count",
        number
      > & { mode: string };
    };
  }[];
}

function moved(point: number[], translation: number[], [x, y, z, w]: number[], scale: number[]) {
  const cross = ([a, b, c]: number[]) => [y * c - z * b, z * a - x * c, x * b - y * a];
  const p = scale.map((factor, i) => factor * point[i]);
  const [once, twice] = [cross(p), cross(cross(p))];
  return p.map((part, i) => part + 2 * (w * once[i] + twice[i]) + translation[i]);
}

export class Glb {
  readonly json: Document;
  private readonly binary: Buffer;

  constructor(readonly bytes: Buffer) {
    const end = 20 + bytes.readUInt32LE(12);
    this.json = JSON.parse(bytes.toString("utf8", 20, end)) as Document;
    this.binary = bytes.subarray(end + 8);
  }

  /** Every vertex of every instance, with z up. */
  points() {
    return this.json.nodes.flatMap(({ mesh, translation, rotation, scale, extensions }) => {
      let points = this.json.meshes[mesh].primitives.flatMap(({ attributes }) =>
        this.rows(attributes.POSITION),
      );
      if (extensions) {
        const { TRANSLATION, ROTATION, SCALE } = extensions.EXT_mesh_gpu_instancing.attributes;
        const [places, turns, sizes] = [TRANSLATION, ROTATION, SCALE].map((i) => this.rows(i));
        points = places.flatMap((place, i) =>
          points.map((p) => moved(p, place, turns[i], sizes[i])),
        );
      }
      return points
        .map((p) => moved(p, translation, rotation, scale))
        .map(([x, y, z]) => [x, -z, y]);
    });
  }

  private rows(accessor = NaN) {
    const { bufferView, componentType } = this.json.accessors[accessor];
    const { byteOffset, byteLength, byteStride, count, mode } =
      this.json.bufferViews[bufferView].extensions.EXT_meshopt_compression;
    const plain = new Uint8Array(count * byteStride);
    MeshoptDecoder.decodeGltfBuffer(
      plain,
      count,
      byteStride,
      this.binary.subarray(byteOffset, byteOffset + byteLength),
      mode,
    );
    const FLOAT = 5126;
    const numbers =
      componentType === FLOAT ? new Float32Array(plain.buffer) : new Uint16Array(plain.buffer);
    const width = numbers.length / count;
    return Array.from({ length: count }, (_, i) => [
      ...numbers.subarray(i * width, (i + 1) * width),
    ]);
  }
}

/** Latitude, longitude and height of a point in a tileset's frame. */
export function onEarth(root: Tile, p: number[]) {
  const m = root.transform ?? [];
  const [x, y, z] = [0, 1, 2].map(
    (i) => m[i] * p[0] + m[4 + i] * p[1] + m[8 + i] * p[2] + m[12 + i],
  );
  const [A, E2] = [6378137, 0.00669437999014];
  let [latitude, radius] = [0, A];
  for (let i = 0; i < 9; ++i) {
    radius = A / Math.sqrt(1 - E2 * Math.sin(latitude) ** 2);
    latitude = Math.atan2(z + E2 * radius * Math.sin(latitude), Math.hypot(x, y));
  }
  const degrees = 180 / Math.PI;
  return [
    latitude * degrees,
    Math.atan2(y, x) * degrees,
    Math.hypot(x, y) / Math.cos(latitude) - radius,
  ];
}
