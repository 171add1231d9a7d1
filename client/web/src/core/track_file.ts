// Reads a GPX or GeoJSON line, by the same rules as client/routes/track_file.h.
import type { Vec3 } from "./geometry";
import type { Track } from "./messages";
import { cornersOf } from "../wasm/pilot";

const MAX_FILE_MB = 50;
const MAX_POINTS = 2500;
const MOST_WEIGHED = 100_000;
const MAX_DEPTH = 64;

function textOf(bytes: Uint8Array): string {
  const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const isWide = isBigEndian || bytes[0] === 0xff || bytes[1] === 0;
  return new TextDecoder(isWide ? (isBigEndian ? "utf-16be" : "utf-16le") : "utf-8").decode(bytes);
}

function readGpx(text: string): Track {
  const document = new DOMParser().parseFromString(text, "application/xml");
  if (document.doctype || document.querySelector("parsererror"))
    throw new Error("it is not well-formed GPX");
  const root = document.documentElement.localName;
  if (root !== "gpx") {
    const kind = { TrainingCenterDatabase: "a TCX file", kml: "a KML file" }[root];
    throw new Error(
      `it is ${kind ?? "some other kind of XML"}, and not GPX; export it as GPX or GeoJSON`,
    );
  }
  const number = (value?: string | null): number => (value?.trim() ? Number(value) : NaN);
  const pointsOf = (kind: string, tags: string): Element[] =>
    [...document.querySelectorAll(kind)]
      .map((line) => [...line.querySelectorAll(tags)])
      .filter((line) => line.length > 1)
      .flat();
  const lists = [pointsOf("trk", "trkpt"), pointsOf("rte", "rtept, rpt"), pointsOf("gpx", "wpt")];
  const points = (lists.find((list) => list.length > 0) ?? []).map((point): Vec3 => {
    const height = number(point.getElementsByTagNameNS("*", "ele").item(0)?.textContent) || 0;
    return [number(point.getAttribute("lon")), number(point.getAttribute("lat")), height];
  });
  const keepsHeights = document.documentElement.getAttribute("creator") === "Sightline";
  return { points, mayBeMetres: false, keepsHeights };
}

function addLines(node: unknown, track: Track, depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`it is nested over ${MAX_DEPTH} deep`);
  if (typeof node !== "object" || node === null) return;
  const { type, coordinates, properties, features, geometries, geometry } = node as Partial<
    Record<string, unknown>
  >;
  const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
  if ((properties as { creator?: unknown } | null | undefined)?.creator === "Sightline")
    track.keepsHeights = true;
  const lines =
    type === "LineString" ? [coordinates] : type === "MultiLineString" ? coordinates : [];
  for (const position of listOf(lines).flatMap(listOf)) {
    const [x, y, z] = [0, 1, 2].map((axis) => listOf(position)[axis]);
    const number = (value: unknown): number => (typeof value === "number" ? value : NaN);
    track.points.push([number(x), number(y), number(z) || 0]);
  }
  for (const child of [...listOf(features), ...listOf(geometries), geometry])
    addLines(child, track, depth + 1);
}

function readGeoJson(text: string): Track {
  const track: Track = { points: [], mayBeMetres: true, keepsHeights: false };
  addLines(JSON.parse(text), track, 0);
  return track;
}

function thinned(track: Track): Track {
  const stride = Math.ceil(track.points.length / MOST_WEIGHED);
  const points = track.points.filter((_, i, all) => i % stride === 0 || i === all.length - 1);
  const across = points.every(([x, y]) => Math.abs(x) <= 180 && Math.abs(y) <= 90) ? 1e5 : 1;
  const shape = points.map(
    ([x, y, z]): Vec3 => [across * x, across * y, track.keepsHeights ? z : 0],
  );
  return { ...track, points: Array.from(cornersOf(shape, MAX_POINTS), (i) => points[i]) };
}

/** Throws an Error that says what is wrong with it. */
export async function readTrack(file: Blob): Promise<Track> {
  if (file.size > MAX_FILE_MB * 1e6) throw new Error(`it is over ${MAX_FILE_MB} MB`);
  const text = textOf(new Uint8Array(await file.arrayBuffer())).trim();
  if (!/^[<{]/.test(text)) throw new Error("it is neither GPX nor GeoJSON");
  const track = text.startsWith("<") ? readGpx(text) : readGeoJson(text);
  const { points } = track;
  if (points.length < 2) throw new Error("it has no line of two points or more");
  const faulty = points.findIndex((point) => !point.every((x) => Math.abs(x) <= 1e8));
  if (faulty >= 0) throw new Error(`point ${faulty + 1} has no valid coordinates`);
  return points.length > MAX_POINTS ? thinned(track) : track;
}
