// Takes one client along one route, in a browser of its own.
import type { Page } from "playwright-core";

import type { Spot } from "../../src/walk";
import type { Camera } from "../../src/wasm/pilot";
import { launch, memoryOf, Tab } from "../support/browser";
import { shapedLink } from "../support/link";
import { serve } from "../support/programs";
import { HEIGHT, WIDTH, type Picture } from "./likeness";
import type { TileServer } from "./tile_server";

export interface Frame {
  ms: number;
  triangles: number;
}

/** What rival/stage.js offers. */
interface Rival {
  /** Ends when all that the view needs has been loaded. */
  look(camera: Camera): Promise<void>;
  draw(): Promise<Frame>;
  setError(pixels: number): Promise<void>;
}

interface Snapshot {
  grey: string;
  sky: string;
  png: string;
}

interface Stop extends Frame {
  camera: Camera;
  atMs: number;
  snapshot?: Snapshot;
}

declare global {
  interface Window {
    rival: Rival;
    stops: Stop[];
    /** Of a frame that was drawn in this task. */
    snapshot(canvas: HTMLCanvasElement): Snapshot;
    base64(bytes: Uint8Array): string;
    /** When the client's code had been loaded. */
    startedAtMs(): number;
  }
}

export interface Run {
  bytes: number;
  firstViewMs: number;
  memoryBytes: number;
  /** At each stop that isTimed(). */
  frames: Frame[];
  /** At each stop that isCompared(). */
  pictures: Picture[];
}

export interface Stops {
  count: number;
  /** If the link does not move the eye by itself. */
  spots?: Spot[];
}

/** The first frame compiles shaders. */
const isTimed = (stop: number, stops: number) =>
  stop > 0 && (stop % 20 === 0 || comparedStops(stops).includes(stop));
/** A scan's walk has few stops, and they differ more. */
const comparedStops = (stops: number) =>
  stops > 10 && stops < 40
    ? [1, 3, 5, 7].map((eighths) => Math.floor((eighths * stops) / 8))
    : [...new Set([Math.floor(stops / 40) * 20 || stops - 1, stops - 1])];

function addHelpers() {
  window.base64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  window.startedAtMs = () =>
    (performance.getEntriesByType("navigation")[0] as PerformanceNavigationTiming)
      .domContentLoadedEventStart;
  window.snapshot = (canvas) => {
    const gl = canvas.getContext("webgl2") as WebGL2RenderingContext;
    const rgba = new Uint8Array(4 * canvas.width * canvas.height);
    gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, rgba);
    const scale = canvas.width / 1280;
    const sums = new Float32Array(rgba.length / 4 / scale ** 2);
    const sky = new Uint8Array(sums.length);
    for (let i = 0; i < rgba.length / 4; ++i) {
      const [red, green, blue] = [rgba[4 * i], rgba[4 * i + 1], rgba[4 * i + 2]];
      const [x, y] = [i % canvas.width, i / canvas.width].map((place) => Math.floor(place / scale));
      sums[y * 1280 + x] += 0.3 * red + 0.59 * green + 0.11 * blue;
      if (red === 184 && green === 204 && blue === 242) sky[y * 1280 + x] = 1; // As stage.js clears it.
    }
    const grey = Uint8Array.from(sums, (sum) => Math.round(sum / scale ** 2));
    return {
      grey: window.base64(grey),
      sky: window.base64(sky),
      png: canvas.toDataURL().split(",")[1],
    };
  };
}

const pictureOf = ({ grey, sky, png }: Snapshot): Picture => ({
  sky: Buffer.from(sky, "base64"),
  grey: Buffer.from(grey, "base64"),
  png: Buffer.from(png, "base64"),
});

type Link = Awaited<ReturnType<typeof shapedLink>>;

/** `go` widens the link once it has timed the first view. */
async function inBrowser<Result>(
  port: number,
  go: (page: Page, link: Link) => Promise<Result>,
  scale = 1,
) {
  const link = await shapedLink(port);
  const browser = await launch();
  try {
    const tab = await Tab.blank(browser, {
      viewport: { width: scale * WIDTH, height: scale * HEIGHT },
      ignoreHTTPSErrors: true,
    });
    tab.page.setDefaultTimeout(900_000);
    await tab.page.addInitScript(addHelpers);
    await tab.page.waitForTimeout(1500); // For Chromium to finish starting.
    const blank = await memoryOf(browser);
    const failed = new Promise<never>((_, reject) => tab.page.on("pageerror", reject));
    const result = await Promise.race([go(tab.page, link), failed]);
    await tab.page.requestGC();
    const memoryBytes = (await memoryOf(browser)) - blank;
    await tab.close();
    return { ...result, memoryBytes };
  } finally {
    await browser.close();
    await link.close();
  }
}

function recordStops({ compared, spots = [] }: { compared: number[]; spots?: Spot[] }) {
  window.stops = [];
  let before = { ms: 0, triangles: 0 };
  addEventListener("sightline-frame", () => {
    const atMs = performance.now() - window.startedAtMs();
    const {
      frames,
      frame_ms_mean: ms,
      triangles_mean: triangles,
    } = window.sightline.stats() as Record<string, number>;
    const sums = { ms: frames * ms, triangles: frames * triangles };
    const stop: Stop = {
      camera: window.sightline.camera(),
      atMs,
      ms: sums.ms - before.ms,
      triangles: sums.triangles - before.triangles,
    };
    before = sums;
    if (compared.includes(window.stops.length)) {
      stop.snapshot = window.snapshot(
        document.body.lastElementChild?.shadowRoot?.querySelector("canvas") as HTMLCanvasElement,
      );
      stop.snapshot.sky = window.base64(
        Uint8Array.from(window.sightline.depth(), (depth) => Number(depth === 0)),
      );
    }
    const next = spots.at(window.stops.push(stop));
    if (next) window.sightline.goTo(next);
  });
}

/** With a server that has nothing cached. It also gives the cameras, for the others to follow. */
export async function runSightline(
  city: string,
  route: string,
  { count: stopCount, spots }: Stops,
  pixels: number,
) {
  const server = await serve(city);
  try {
    return await inBrowser(Number(server.http.split(":")[1]), async (page, link) => {
      await page.addInitScript(recordStops, { compared: comparedStops(stopCount), spots });
      await page.goto(
        `http://${link.address}/#${route}&frames=${stopCount}&pixels=${pixels}&quality=low`,
      );
      await page.waitForFunction(() => window.stops.length > 0);
      link.widen();
      await page.waitForFunction((count) => window.stops.length === count, stopCount, {
        polling: 200,
      });
      const stops = await page.evaluate(() => window.stops.splice(0));
      return {
        bytes: await page.evaluate(() => Number(window.sightline.stats().bytes_received)),
        firstViewMs: stops[0].atMs,
        frames: stops.filter((_, i) => isTimed(i, stopCount)),
        pictures: stops.flatMap(({ snapshot }) => (snapshot ? [pictureOf(snapshot)] : [])),
        cameras: stops.map(({ camera }) => camera),
      };
    });
  } finally {
    await server.stop();
  }
}

async function pictureIn(page: Page) {
  const snapshot = await page.evaluate(async () => {
    await window.rival.draw();
    return window.snapshot(document.querySelector("canvas") as HTMLCanvasElement);
  });
  return pictureOf(snapshot);
}

/** For each of the `errors` in turn, those at the compared stops; until some are enough. Each pixel is the mean of `scale` by `scale`. */
export async function picturesAt(
  port: number,
  address: string,
  cameras: Camera[],
  errors: number[],
  isEnough: (pictures: Picture[]) => boolean,
  scale = 1,
) {
  const { all } = await inBrowser(
    port,
    async (page, link) => {
      link.widen();
      await page.goto(`https://${link.address}/${address}&tileset=/tiles/tileset.json`);
      const all: Picture[][] = [];
      for (const error of errors) {
        await page.evaluate((pixels) => window.rival.setError(pixels), error);
        const pictures: Picture[] = [];
        for (const stop of comparedStops(cameras.length)) {
          await page.evaluate((from) => window.rival.look(from), cameras[stop]);
          pictures.push(await pictureIn(page));
        }
        all.push(pictures);
        if (isEnough(pictures)) break;
      }
      return { all };
    },
    scale,
  );
  return all;
}

/** `address` is that of one of the server's pages. */
export function runRival(
  tiles: TileServer,
  port: number,
  address: string,
  cameras: Camera[],
): Promise<Run> {
  return inBrowser(port, async (page, link) => {
    const look = (camera: Camera) => page.evaluate((from) => window.rival.look(from), camera);
    const draw = () => page.evaluate(() => window.rival.draw());
    const run = { firstViewMs: 0, frames: [] as Frame[], pictures: [] as Picture[] };
    await page.goto(`https://${link.address}/${address}&tileset=/tiles/tileset.json`);
    for (const [stop, camera] of cameras.entries()) {
      await look(camera);
      if (stop === 0) {
        await draw();
        run.firstViewMs = await page.evaluate(() => performance.now() - window.startedAtMs());
        link.widen();
      }
      if (!isTimed(stop, cameras.length)) continue;
      await draw(); // It uploads what is new.
      run.frames.push(await draw());
      if (comparedStops(cameras.length).includes(stop)) run.pictures.push(await pictureIn(page));
    }
    return { ...run, bytes: tiles.takeBytesFetched() };
  });
}
