// Bundles the page into FOLDER/page and FOLDER/page_files.cpp, the tests into FOLDER/tests, or the
// pages of the rival clients into FOLDER/rival.
// Usage: node build.js page|tests|rival FOLDER
import { createHash } from "node:crypto";
import { copyFile, readdir, readFile, writeFile } from "node:fs/promises";
import { argv, chdir } from "node:process";
import { fileURLToPath, URL } from "node:url";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

const [what, folder] = argv.slice(2);
const absWorkingDir = fileURLToPath(new URL(".", import.meta.url));
chdir(absWorkingDir);

const text = Object.fromEntries([".vert", ".frag", ".glsl", ".css"].map((type) => [type, "text"]));
/** A character for each byte. Once it is gzipped, that is a fifth less than base 64. */
const wasmAsText = {
  name: "wasm",
  setup(bundler) {
    bundler.onLoad({ filter: /\.wasm$/ }, async ({ path }) => ({
      contents: await readFile(path, "latin1"),
      loader: "text",
    }));
  },
};
const shared = {
  absWorkingDir,
  bundle: true,
  format: "esm",
  target: "es2022",
  loader: text,
  charset: "utf8",
  plugins: [wasmAsText],
  logLevel: "warning",
};

async function buildPage(outdir) {
  const small = { ...shared, minify: true };
  const worker = await build({
    ...small,
    entryPoints: ["src/worker/main.ts"],
    format: "iife",
    write: false,
  });
  const define = { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) };
  await build({ ...small, entryPoints: ["src/sightline.ts"], define, outdir });
  await build({ ...small, entryPoints: ["src/page.ts"], external: ["./sightline.js"], outdir });
  await copyFile("src/index.html", `${outdir}/index.html`);
  await writeFile(`${outdir}_files.cpp`, await asCpp(outdir));
}

/** Defines page_files() of server/web/page.h. */
async function asCpp(page) {
  const octal = (byte) => `\\${byte.toString(8).padStart(3, "0")}`;
  const literal = (bytes) => `{"${Array.from(bytes, octal).join("")}", ${bytes.length}}`;
  const entryOf = async (name) => {
    const bytes = await readFile(`${page}/${name}`);
    const type = `${name.endsWith(".js") ? "text/javascript" : "text/html"}; charset=utf-8`;
    const etag = createHash("sha256").update(bytes).digest("hex").slice(0, 20);
    const forms = [bytes, gzipSync(bytes, { level: 9 })].map(literal);
    return `{"/${name}", "${type}", "${etag}", ${forms.join(", ")}},`;
  };
  return [
    '#include "server/web/page.h"',
    "std::span<const sightline::PageFile> sightline::page_files() {",
    "static constexpr PageFile kFiles[] = {",
    ...(await Promise.all(["index.html", "page.js", "sightline.js"].map(entryOf))),
    "};",
    "return kFiles;",
    "}\n",
  ].join("\n");
}

async function buildTests(outdir) {
  const tests = "test";
  const entryPoints = (await readdir(tests))
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${tests}/${name}`);
  const options = {
    platform: "node",
    external: ["playwright-core", "gltf-validator"],
    sourcemap: "inline",
  };
  await build({ ...shared, ...options, entryPoints, outdir, outExtension: { ".js": ".mjs" } });
}

async function buildRival(outdir) {
  const entryPoints = ["rival/cesium.js", "rival/tiles_renderer.js"];
  await build({ ...shared, minify: true, entryPoints, outdir });
}

await { page: buildPage, tests: buildTests, rival: buildRival }[what](`${folder}/${what}`);
