// Sightline's web client beside two 3D Tiles clients, on the same cities and routes.
// docs/benchmarks.md says what each figure means.
// Usage: scripts/bench rival [PATTERN]    It picks races by their names, such as "facades, 1 px, walk 101".
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { argv } from "node:process";

import { runRival, runSightline, type Run } from "./rival/contestants";
import { meanLikeness } from "./rival/likeness";
import { plotOf, summaryOf, tableOf, type Row } from "./rival/report";
import { raceScan } from "./rival/scan_race";
import { TileServer } from "./rival/tile_server";
import { makeCity, run, scratch } from "./support/programs";

const [data, folder, pattern = ""] = argv.slice(2);

const SCANS = { marseille: "marseille-scan", suburb: "GM2" };
const DETAILS = { facades: "facades", textures: "textured" };
const RIVALS = {
  CesiumJS: "cesium.html?",
  "3d-tiles-renderer": "tiles_renderer.html?",
  "3d-tiles-renderer, lean": "tiles_renderer.html?lean",
};
const ROUTES = [
  ...[101, 102, 103].map((seed) => ({
    name: `walk ${seed}`,
    link: `tour&seed=${seed}&speed=6&step=3`,
    stops: 101,
  })),
  { name: "hover", link: "fly&tour&seed=2&step=0.001", stops: 5 },
  { name: "flight", link: "fly&tour&seed=2&speed=180&step=1", stops: 41 },
];

const rows: Row[] = [];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

function report(
  race: Pick<Row, "detail" | "pixels" | "route">,
  client: string,
  error: number,
  run: Run,
  likeness: number,
) {
  const { bytes, firstViewMs, memoryBytes, frames, pictures } = run;
  const row: Row = {
    ...race,
    client,
    error,
    megabytes: bytes / 1e6,
    firstViewS: firstViewMs / 1000,
    triangles: mean(frames.map(({ triangles }) => triangles)),
    frameMs: mean(frames.map(({ ms }) => ms)),
    memoryMb: memoryBytes / 1e6,
    likeness,
  };
  rows.push(row);
  console.log(JSON.stringify(row));
  const name = [...Object.values(race), client].join(" ").replace(/\W+/g, "-");
  pictures.forEach(({ png }, i) => writeFileSync(`${folder}/${name}-${i + 1}.png`, png));
}

async function raceInGeneva(
  detail: string,
  pixels: number,
  route: (typeof ROUTES)[number],
  city: string,
  tiles: TileServer,
  port: number,
) {
  const race = { detail, pixels, route: route.name };
  const ours = await runSightline(city, route.link, { count: route.stops }, pixels);
  report(race, "Sightline", pixels, ours, 1);
  for (const [client, page] of Object.entries(RIVALS)) {
    const theirs = await runRival(tiles, port, `${page}&pixels=${pixels}`, ours.cameras);
    report(race, client, pixels, theirs, meanLikeness(ours.pictures, theirs.pictures));
  }
}

mkdirSync(folder, { recursive: true });
for (const [detail, name] of Object.entries(SCANS)) {
  const routes = ["air", "walk"].filter((route) =>
    new RegExp(pattern).test(`${detail}, 1 px, ${route}`),
  );
  if (routes.length === 0) continue;
  if (!existsSync(`${data}/${name}`)) console.log(`${data}/${name} is absent`);
  else
    await raceScan(detail, `${data}/${name}`, routes, folder, (route, ...rest) =>
      report({ detail, pixels: 1, route }, ...rest),
    );
}
for (const [detail, flag] of Object.entries(DETAILS)) {
  const races = [1, 16]
    .flatMap((pixels) => ROUTES.map((route) => ({ pixels, route })))
    .filter(({ pixels, route }) =>
      new RegExp(pattern).test(`${detail}, ${pixels} px, ${route.name}`),
    );
  if (races.length === 0) continue;
  const city = makeCity("import", `${data}/geneva.osm.pbf`, "--detail", flag);
  run(
    "sightline",
    "export",
    city,
    "-o",
    scratch(`${detail}/tileset.json`),
    "--no-normals",
    "--no-attributes",
  );
  const tiles = new TileServer(scratch(detail));
  console.log(`${detail}: the tileset has ${(tiles.totalBytes / 1e6).toFixed(1)} MB, gzipped`);
  const port = await tiles.listen();
  for (const { pixels, route } of races)
    await raceInGeneva(detail, pixels, route, city, tiles, port);
  tiles.close();
}
if (rows.length === 0) throw new Error(`no race matches "${pattern}"`);
writeFileSync(`${folder}/rival.json`, JSON.stringify(rows));
writeFileSync(`${folder}/rival.svg`, plotOf(summaryOf(rows)));
console.log(`\n${tableOf(summaryOf(rows))}\n\nThe plot and the pictures are in ${folder}.`);
