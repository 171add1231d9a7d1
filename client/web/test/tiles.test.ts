// `sightline export` to 3D Tiles, judged by Khronos's and Cesium's validators, and by a reader of its own.
import assert from "node:assert/strict";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { MeshoptDecoder } from "meshoptimizer";

import { makeCity, run, scratch, source } from "./support/programs";
import { scannedCity } from "./support/scan";
import { allTiles, Glb, onEarth, readTileset } from "./support/tileset";

const validator = createRequire(import.meta.url)("gltf-validator") as {
  validateBytes(bytes: Uint8Array): Promise<{ issues: { messages: { severity: number }[] } }>;
};
const { Validators } = createRequire(import.meta.url)("3d-tiles-validator") as {
  Validators: {
    validateTilesetFile(
      path: string,
    ): Promise<{ numErrors: number; numWarnings: number; serialize(): string }>;
  };
};
await MeshoptDecoder.ready;

let exports = 0;
function exported(city: string, ...flags: string[]) {
  const path = scratch(`tiles ${++exports}/tile set.json`);
  run("sightline", "export", city, "-o", path, ...flags);
  return path;
}

const isInside = (p: number[], box: number[]) =>
  p.every((x, i) => Math.abs(x - box[i]) <= box[3 + 4 * i]);

/** Returns the extensions that it uses. */
async function checkTileset(path: string) {
  const verdict = await Validators.validateTilesetFile(path);
  assert.equal(
    verdict.numErrors + verdict.numWarnings,
    0,
    verdict
      .serialize()
      .replace(/\s+/g, " ")
      .match(/[^{]*"(ERROR|WARNING)"/g)
      ?.slice(0, 9)
      .join("\n"),
  );
  const used = new Set<string>();
  for (const { path: file, boundingVolume, geometricError, children } of allTiles(
    readTileset(path),
  )) {
    assert.equal(geometricError === 0, children.length === 0);
    for (const child of children) {
      const { box } = child.boundingVolume;
      assert(child.geometricError < geometricError);
      for (const sign of [-1, 1])
        assert(
          isInside(
            [0, 1, 2].map((i) => box[i] + sign * box[3 + 4 * i]),
            boundingVolume.box,
          ),
        );
    }
    if (!file) continue;
    const glb = new Glb(readFileSync(file));
    const { issues } = await validator.validateBytes(new Uint8Array(glb.bytes));
    const WARNING = 1;
    assert.deepEqual(
      issues.messages.filter(({ severity }) => severity <= WARNING),
      [],
      file,
    );
    assert.equal(
      glb.points().find((p) => !isInside(p, boundingVolume.box)),
      undefined,
      file,
    );
    for (const name of glb.json.extensionsUsed) used.add(name);
  }
  assert(used.has("EXT_meshopt_compression") && used.has("EXT_structural_metadata"));
  return used;
}

function objectsOf(city: string) {
  const lines = run("sightline", "info", city, "--objects", "--json").trim().split("\n");
  return lines.map(
    (line) =>
      JSON.parse(line) as { name: string; kind: string; bounds: number[]; attributes?: object },
  );
}

/** Every house and tree comes back, under its name, with its size and in its place among the rest. */
function checkRoundTrip(city: string, tileset: string) {
  const again = makeCity("import", tileset);
  const after = new Map(objectsOf(again).map((object) => [object.name, object]));
  const before = objectsOf(city).filter(({ kind }) => kind !== "ground");
  assert(before.length > 0);
  let shift: number[] | undefined;
  for (const { name, kind, bounds } of before) {
    const copy = after.get(name);
    assert.equal(copy?.kind, kind, name);
    // Not the foot, which may have been given a foundation.
    const gaps = [0, 1, 3, 4, 5].map((i) => copy.bounds[i] - bounds[i]);
    shift ??= [...gaps.slice(0, 4), 0];
    gaps.forEach((gap, i) =>
      assert(Math.abs(gap - (shift?.[i] ?? 0)) < 0.05, `${name}: ${gaps.join()}`),
    );
  }
  return JSON.parse(run("sightline", "info", again, "--json")) as { textures: number };
}

const town = (...flags: string[]) => makeCity("generate", "--area-km2", "0.1", ...flags);

test("a town with facades and trees is valid, and imports again", async () => {
  const city = town("--preset", "suburb");
  const path = exported(city);
  assert((await checkTileset(path)).has("EXT_mesh_gpu_instancing"));
  checkRoundTrip(city, path);
});

test("textures come in levels, and import again", async () => {
  const city = makeCity("import", source("tests/fixtures/village.osm"), "--detail", "textured");
  const path = exported(city);
  assert((await checkTileset(path)).has("EXT_texture_webp"));
  assert(checkRoundTrip(city, path).textures > 0);
});

test("attributes are kept, with their keys and their types, unless they are turned off", async () => {
  const houses = [
    { id: "a", height: 9.5, floors: 3, "addr:street": "Quai de l'Île", name: "Mairie", "2nd": "x" },
    { id: "b", height: 12, 名称: "駅" },
  ];
  const features = houses.map((properties, i) => ({
    type: "Feature",
    properties,
    geometry: {
      type: "Polygon",
      coordinates: [
        [
          [0, 0],
          [1, 0],
          [1, 1],
          [0, 0],
        ].map(([x, y]) => [6 + (x + 2 * i) * 2e-4, 46 + y * 2e-4]),
      ],
    },
  }));
  const city = makeCity(
    "import",
    scratch("named.geojson", JSON.stringify({ type: "FeatureCollection", features })),
  );
  const attributesAfter = (path: string, name: string) =>
    objectsOf(makeCity("import", path)).find((object) => object.name === name)?.attributes;
  const path = exported(city);
  await checkTileset(path);
  assert.deepEqual(attributesAfter(path, "a"), {
    ...houses[0],
    name: "a",
    name_: "Mairie",
    kind: "building",
  });
  assert.deepEqual(attributesAfter(path, "b"), { ...houses[1], name: "b", kind: "building" });
  assert.deepEqual(attributesAfter(exported(city, "--no-attributes"), "b"), {
    name: "b",
    kind: "building",
  });
});

test("a scan has textured levels", async () => {
  assert((await checkTileset(exported(scannedCity()))).has("EXT_texture_webp"));
});

test("hills, and files of every version, are valid", async () => {
  await checkTileset(exported(town("--hilly"), "--no-normals"));
  for (const version of [1, 2, 3, 4, 5])
    await checkTileset(exported(source(`tests/fixtures/version-${version}.city`)));
});

test("roofs are where they were on the Earth, however far apart", async () => {
  for (const [lat, lon] of [
    [46.2, 6.1],
    [-33.9, -70.6],
    [0, 32.5],
  ]) {
    const corners = [0, 0.05].map((far) =>
      [
        [0, 0],
        [2, 0],
        [2, 2],
        [0, 2],
        [0, 0],
      ].map(([x, y]) => [lon + far + x * 1e-4, lat + far + y * 1e-4]),
    );
    const features = corners.map((ring, i) => ({
      type: "Feature",
      properties: { id: `é ${i}`, height: 30 },
      geometry: { type: "Polygon", coordinates: [ring] },
    }));
    const city = makeCity(
      "import",
      scratch("two.geojson", JSON.stringify({ type: "FeatureCollection", features })),
      "--detail",
      "plain",
    );
    const path = exported(city, "--lift", "400");
    await checkTileset(path);
    const root = readTileset(path);
    const points = allTiles(root)
      .flatMap(({ path: file, children }) =>
        file && children.length === 0 ? new Glb(readFileSync(file)).points() : [],
      )
      .map((p) => onEarth(root, p));
    const M_EACH_DEGREE = 111_000;
    for (const [x, y] of corners.flat()) {
      const gaps = points.map((p) =>
        Math.hypot((p[0] - y) * M_EACH_DEGREE, (p[1] - x) * M_EACH_DEGREE, p[2] - 430),
      );
      assert(gaps.reduce((a, b) => Math.min(a, b)) < 0.1, `${y}, ${x}`);
    }
  }
});

test("a new export replaces the old one's tiles alone, and one that fails loses nothing", async () => {
  const path = exported(source("tests/fixtures/version-5.city"));
  writeFileSync(join(dirname(path), "notes.json"), "{}");
  const before = readdirSync(dirname(path));

  const damaged = scratch("damaged.city");
  copyFileSync(source("tests/fixtures/version-5.city"), damaged);
  run("ogrinfo", damaged, "-sql", "UPDATE meshes SET mesh = x'00'");
  assert.throws(
    () => run("sightline", "export", damaged, "-o", path),
    /object \d+ .*sightline check/,
  );
  assert.throws(
    () => run("sightline", "export", damaged, "-o", path, "--cell", "0,0,0,9,9,2"),
    /whole city/,
  );
  assert.deepEqual(readdirSync(dirname(path)), before);
  await checkTileset(path);

  run("sightline", "export", source("tests/fixtures/version-2.city"), "-o", path);
  const after = readdirSync(dirname(path));
  assert.deepEqual(
    after.filter((name) => before.includes(name)),
    ["notes.json", "tile set.json"],
  );
  assert.equal(after.length, 3);
  await checkTileset(path);
});
