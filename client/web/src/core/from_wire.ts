// The messages that can be unpacked without knowing what came before them.
import type * as wire from "../../generated/sightline_pb";
import type { Decoder } from "../wasm/decoder";
import { isInRange, toMetres, type Box, type Vec3 } from "./geometry";
import type { Place, Revision, Tour, Welcome } from "./messages";
import { PROTOCOL_VERSION } from "./requests";

const GRATICULE_POINTS = 25;

const utf8 = new TextDecoder();
export const textOf = (bytes: Uint8Array): string => utf8.decode(bytes);

function vectorOf(vector: wire.Vector | undefined): Vec3 {
  const point: Vec3 = [vector?.x ?? 0, vector?.y ?? 0, vector?.z ?? 0];
  if (!isInRange(point)) throw new Error("a point is out of range");
  return point;
}

export function boxOf(box: wire.Box | undefined): Box {
  if (!box) throw new Error("a box is missing");
  return {
    min: toMetres([Number(box.x0Mm), Number(box.y0Mm), Number(box.z0Mm)]),
    max: toMetres([Number(box.x1Mm), Number(box.y1Mm), Number(box.z1Mm)]),
  };
}

/** The cell of a set that gives it by steps from the `last`. */
export function stepped(last: wire.Box, { stepsX, stepsY }: wire.CellSet): wire.Box {
  const { x0Mm, y0Mm, x1Mm, y1Mm } = last;
  const x = BigInt(stepsX) * (x1Mm - x0Mm);
  const y = BigInt(stepsY) * (y1Mm - y0Mm);
  return { ...last, x0Mm: x0Mm + x, y0Mm: y0Mm + y, x1Mm: x1Mm + x, y1Mm: y1Mm + y };
}

export function revisionOf(revision: wire.Revision | undefined): Revision {
  return { number: revision?.number ?? 0n, digest: revision?.digest ?? 0n };
}

export function welcomeOf(welcome: wire.Welcome): Welcome {
  if (welcome.version !== PROTOCOL_VERSION)
    throw new Error(
      `it speaks protocol version ${welcome.version} and this page version ${PROTOCOL_VERSION}`,
    );
  if (!Number.isFinite(welcome.startHeadingRadians)) throw new Error("a heading is not finite");
  const { graticule } = welcome;
  return {
    kind: "welcome",
    objectCount: welcome.objectCount,
    groupCount: welcome.groupCount,
    bounds: boxOf(welcome.sceneBounds),
    start: vectorOf(welcome.start),
    startHeading: welcome.startHeadingRadians,
    culling: welcome.culling,
    attribution: textOf(welcome.attribution),
    offersInstant: welcome.offersInstant,
    revision: revisionOf(welcome.revision),
    isResumed: welcome.isResumed,
    heartbeatMs: welcome.heartbeatMs,
    lodScheme: welcome.lodScheme,
    graticule:
      graticule?.degrees.length === 2 * GRATICULE_POINTS && graticule.spacingM > 0
        ? { ...graticule, centre: vectorOf(graticule.centre) }
        : undefined,
  };
}

export function tourOf(tour: wire.Tour, decoder: Decoder): Tour {
  const error = textOf(tour.error);
  const path = error ? new Float64Array() : decoder.path(tour.path);
  const openEye = tour.openEye && vectorOf(tour.openEye);
  const { isAloft, isFlight, number } = tour;
  return { kind: "tour", path, openEye, isAloft, isFlight, number, error };
}

export function placeOf(place: wire.Place): Place {
  return {
    name: textOf(place.name),
    kind: textOf(place.kind),
    point: vectorOf(place.point),
    eye: vectorOf(place.eye),
    heading: Number.isFinite(place.headingRadians) ? place.headingRadians : 0,
    object: textOf(place.object),
    address: textOf(place.address),
    attributes: place.attributes.map(({ key, value }) => [textOf(key), textOf(value)]),
  };
}
