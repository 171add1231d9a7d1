// Serves tiles as well as they can be: over HTTP/2, and gzipped beforehand.
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createSecureServer } from "node:http2";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";

import { run, scratch, source } from "../support/programs";

const TYPES: Record<string, string | undefined> = {
  ".js": "text/javascript",
  ".json": "application/json",
  ".wasm": "application/wasm",
  ".html": "text/html",
};

const FOLDERS = {
  "/pages/": source("client/web/generated/rival"),
  "/draco/": source("client/web/node_modules/three/examples/jsm/libs/draco/gltf"),
  "/cesium/": source("client/web/node_modules/cesium/Build/Cesium"),
};

function pageOf(name: string) {
  const style = "body, div, canvas { margin: 0; width: 100vw; height: 100vh; display: block }";
  const library = name === "cesium" ? '<script src="/cesium/Cesium.js"></script>' : "";
  return `<!doctype html><style>${style}</style>${library}<script type="module" src="/pages/${name}.js"></script>`;
}

export class TileServer {
  /** Of tiles. A file counts once, as a browser would keep it; headers do not count. */
  private readonly fetched = new Map<string, number>();
  private readonly gzipped = new Map<string, Buffer>();
  private readonly server;

  /** The pages are /cesium.html and /tiles_renderer.html, and `folder` is /tiles/. */
  constructor(folder: string) {
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(
      (name) => extname(name) && !name.startsWith(".git"),
    ))
      this.gzipped.set(`/tiles/${name}`, gzipSync(readFileSync(join(folder, name)), { level: 9 }));
    const [key, cert] = [scratch("key.pem"), scratch("cert.pem")];
    const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost".split(" ");
    run("openssl", ...request, "-keyout", key, "-out", cert);
    const options = { key: readFileSync(key), cert: readFileSync(cert), maxSessionMemory: 1000 };
    this.server = createSecureServer(options, ({ url }, response) => {
      const path = new URL(url, "https://localhost").pathname;
      const tile = this.gzipped.get(path);
      if (tile) this.fetched.set(path, tile.length);
      const body = tile ?? this.code(path);
      const type = TYPES[extname(path)] ?? "application/octet-stream";
      response.writeHead(body ? 200 : 404, {
        "content-type": type,
        ...(tile && { "content-encoding": "gzip" }),
      });
      response.end(body ?? "");
    });
  }

  get totalBytes() {
    return [...this.gzipped.values()].reduce((sum, file) => sum + file.length, 0);
  }

  /** Since the last call. */
  takeBytesFetched() {
    const bytes = [...this.fetched.values()].reduce((sum, size) => sum + size, 0);
    this.fetched.clear();
    return bytes;
  }

  async listen() {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return (this.server.address() as AddressInfo).port;
  }

  close() {
    this.server.close();
  }

  private code(path: string) {
    if (path.endsWith(".html")) return pageOf(path.slice(1, -".html".length));
    for (const [prefix, folder] of Object.entries(FOLDERS)) {
      const file = join(folder, path.slice(prefix.length));
      if (path.startsWith(prefix) && existsSync(file)) return readFileSync(file);
    }
    return undefined;
  }
}
