// A real scan: Sightline on what it has imported, and the others on the scan's own tileset. Tilers
// count error differently, so each is set by its picture.
import { readFileSync, writeFileSync } from "node:fs";

import { makeCity, run, source } from "../support/programs";
import { picturesAt, runRival, runSightline, type Run, type Stops } from "./contestants";
import { meanLikeness, type Picture } from "./likeness";
import { TileServer } from "./tile_server";

const RIVALS = [
  { name: "CesiumJS", page: "cesium.html?" },
  { name: "3d-tiles-renderer", page: "tiles_renderer.html?" },
];
/** The screen-space errors that are tried, in turn. */
const ERRORS = [256, 192, 128, 96, 64, 48, 32, 28, 24, 20, 16, 12, 8, 6, 4, 3, 2, 1.5, 1];
/** The search ends once likeness has fallen by the first, or a client has fetched the second times our bytes. */
const [SLACK, MOST_BYTES] = [0.01, 6];
/** Scans ask for no mip levels, so a picture of the finest tiles would be noise at its own size. */
const SUPERSAMPLING = 3;
/** In the pixels of that picture. Where it leaves a coarser tile, that is within a third of one of ours. */
const FINEST_ERROR = 1;

/** Latitude, longitude, height over the ellipsoid, heading from east, and pitch. */
type Pose = [number, number, number, number, number];
const POSES = JSON.parse(
  readFileSync(source("tests/fixtures/scans/cameras.json"), "utf8"),
) as Record<string, Pose[]>;

/** Within a few kilometres of its origin, a transverse Mercator is this to a centimetre. */
function inScene([lat, lon, z]: Pose, origin: number[]): [number, number, number] {
  const [RADIUS_M, ECCENTRICITY_2, RADIANS] = [6_378_137, 0.00669438, Math.PI / 180];
  const radii = (degrees: number) => {
    const w = Math.sqrt(1 - ECCENTRICITY_2 * Math.sin(degrees * RADIANS) ** 2);
    return { across: RADIUS_M / w, along: (RADIUS_M * (1 - ECCENTRICITY_2)) / w ** 3 };
  };
  const x = (lon - origin[1]) * RADIANS * radii(lat).across * Math.cos(lat * RADIANS);
  const y = (lat - origin[0]) * RADIANS * radii((lat + origin[0]) / 2).along;
  return [x, y + (x * x * Math.tan(lat * RADIANS)) / (2 * RADIUS_M), z];
}

/** `likeness` is to the source's finest tiles. */
type Report = (route: string, client: string, pixels: number, run: Run, likeness: number) => void;

export async function raceScan(
  name: string,
  folder: string,
  routes: string[],
  output: string,
  report: Report,
) {
  const city = makeCity("import", folder);
  const { crs } = JSON.parse(run("sightline", "info", city, "--json")) as { crs: string };
  const origin = [/lat_0=(\S+)/, /lon_0=(\S+)/].map((key) => Number(key.exec(crs)?.[1]));
  const ground = POSES[`${name}, walk`][0][2] - 1.7;
  const tiles = new TileServer(folder);
  const port = await tiles.listen();
  for (const route of routes) {
    const spots = POSES[`${name}, ${route}`].map((pose) => ({
      eye: inScene(pose, origin),
      look: [pose[3], pose[4]] as const,
      fly: route === "air",
    }));
    // A second frame is timed, as the first compiles shaders.
    if (spots.length === 1) spots.push(spots[0]);
    const [{ eye, look, fly }] = spots;
    const link = `eye=${eye.join()}&look=${look.join()}${fly ? "&fly" : ""}&step=0.001`;
    const stops: Stops = { count: spots.length, spots };
    const ours = await runSightline(city, link, stops, 1);
    const frame = `&origin=${origin.join()}&ground=${ground}`;
    const [finest] = await picturesAt(
      port,
      `${RIVALS[1].page}lean${frame}`,
      ours.cameras,
      [FINEST_ERROR],
      () => true,
      SUPERSAMPLING,
    );
    finest.forEach(({ png }, i) =>
      writeFileSync(`${output}/${name}-${route}-source-${i + 1}.png`, png),
    );
    const likenessOf = (pictures: Picture[]) => meanLikeness(finest, pictures);
    const wanted = likenessOf(ours.pictures);
    report(route, "Sightline", 1, ours, wanted);
    for (const rival of RIVALS) {
      const scores: number[] = [];
      let bytes = 0;
      tiles.takeBytesFetched();
      // Without mip levels, a picture grows less like it again as its texels get finer than its pixels.
      const isEnough = (pictures: Picture[]) => {
        const score = likenessOf(pictures);
        scores.push(score);
        bytes += tiles.takeBytesFetched();
        return (
          score >= wanted || score < Math.max(...scores) - SLACK || bytes > MOST_BYTES * ours.bytes
        );
      };
      await picturesAt(port, rival.page + frame, ours.cameras, ERRORS, isEnough);
      console.log(
        `${rival.name}: ${scores.map((score, i) => `${ERRORS[i]} px ${score.toFixed(3)}`).join(", ")}`,
      );
      // One that is never as like it is set to where it first comes near its best.
      const best = Math.max(...scores);
      const pixels =
        ERRORS[scores.findIndex((score) => score >= (best >= wanted ? wanted : best - SLACK))];
      for (const lean of ["", "lean"]) {
        tiles.takeBytesFetched();
        const address = `${rival.page}${lean}${frame}&pixels=${pixels}`;
        const theirs = await runRival(tiles, port, address, ours.cameras);
        report(route, rival.name + (lean && ", lean"), pixels, theirs, likenessOf(theirs.pictures));
      }
    }
  }
  tiles.close();
}
