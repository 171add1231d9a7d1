// Sightline's web client beside two 3D Tiles clients, on the same city, routes and error.
// docs/benchmarks.md says what each figure means.
// Usage: scripts/bench rival [PATTERN]    It picks races by their names, such as "facades, 1 px, walk 101".
import { mkdirSync, writeFileSync } from "node:fs";
import { argv } from "node:process";

import { runRival, runSightline, type Run } from "./rival/contestants";
import { likeness } from "./rival/likeness";
import { plotOf, summaryOf, tableOf, type Row } from "./rival/report";
import { TileServer } from "./rival/tile_server";
import { makeCity, run, scratch } from "./support/programs";

const [input, folder, pattern = ""] = argv.slice(2);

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
    looksRound: false,
  })),
  { name: "hover", link: "fly&tour&seed=2&step=0.001", stops: 5, looksRound: true },
  { name: "flight", link: "fly&tour&seed=2&speed=180&step=1", stops: 41, looksRound: false },
];

const rows: Row[] = [];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

async function race(
  detail: string,
  pixels: number,
  route: (typeof ROUTES)[number],
  city: string,
  tiles: TileServer,
  port: number,
) {
  const ours = await runSightline(city, route.link, route.stops, pixels);
  const report = (client: string, { bytes, firstViewMs, memoryBytes, frames, pictures }: Run) => {
    const row: Row = {
      detail,
      pixels,
      route: route.name,
      client,
      megabytes: bytes / 1e6,
      firstViewS: firstViewMs / 1000,
      triangles: mean(frames.map(({ triangles }) => triangles)),
      frameMs: mean(frames.map(({ ms }) => ms)),
      memoryMb: memoryBytes / 1e6,
      likeness: Math.min(
        ...pictures.map(({ grey }, i) => likeness(ours.pictures[i].grey, grey, ours.skies[i])),
      ),
    };
    rows.push(row);
    console.log(JSON.stringify(row));
    const name = [detail, pixels, route.name, client].join(" ").replace(/\W+/g, "-");
    pictures.forEach(({ png }, i) => writeFileSync(`${folder}/${name}-${i + 1}.png`, png));
  };
  report("Sightline", ours);
  // A picture is just over a quarter of a turn wide. Sightline has all that is around it anyway.
  const [first] = ours.cameras;
  const turns = route.looksRound ? [1, 2, 3] : [];
  const afterwards = turns.map((turn) => ({
    ...first,
    heading: first.heading + (turn * Math.PI) / 2,
  }));
  for (const [client, page] of Object.entries(RIVALS))
    report(
      client,
      await runRival(tiles, port, `${page}&pixels=${pixels}`, ours.cameras, afterwards),
    );
}

mkdirSync(folder, { recursive: true });
for (const [detail, flag] of Object.entries(DETAILS)) {
  const races = [1, 16]
    .flatMap((pixels) => ROUTES.map((route) => ({ pixels, route })))
    .filter(({ pixels, route }) =>
      new RegExp(pattern).test(`${detail}, ${pixels} px, ${route.name}`),
    );
  if (races.length === 0) continue;
  const city = makeCity("import", input, "--detail", flag);
  run("sightline", "export", city, "-o", scratch(`${detail}/tileset.json`), "--no-normals");
  const tiles = new TileServer(scratch(detail));
  console.log(`${detail}: the tileset has ${(tiles.totalBytes / 1e6).toFixed(1)} MB, gzipped`);
  const port = await tiles.listen();
  for (const { pixels, route } of races) await race(detail, pixels, route, city, tiles, port);
  tiles.close();
}
if (rows.length === 0) throw new Error(`no race matches "${pattern}"`);
writeFileSync(`${folder}/rival.json`, JSON.stringify(rows));
writeFileSync(`${folder}/rival.svg`, plotOf(summaryOf(rows)));
console.log(`\n${tableOf(summaryOf(rows))}\n\nThe plot and the pictures are in ${folder}.`);
