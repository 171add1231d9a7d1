// Real headless Chromium, with WebGL2 on the same software renderer as the SDL viewer's.
import { readFileSync } from "node:fs";
import { networkInterfaces } from "node:os";

import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";

import type { Sightline } from "../../src/sightline";
import { run, until } from "./programs";

const WITH_GL = ["--use-angle=gl-egl", "--ignore-gpu-blocklist", "--enable-gpu"];

export function launch(flags = WITH_GL) {
  if (Object.keys(networkInterfaces()).join() !== "lo")
    throw new Error("run this through scripts/offline");
  const executablePath = process.env.CHROMIUM ?? run("sh", "-c", "command -v chromium").trim();
  return chromium.launch({ executablePath, args: flags });
}

export const DESKTOP = { viewport: { width: 800, height: 500 } };
export const UPRIGHT = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };
export const SIDEWAYS = { ...UPRIGHT, viewport: { width: 667, height: 320 } };
export const SCREENS = Object.entries({ desktop: DESKTOP, upright: UPRIGHT, sideways: SIDEWAYS });

export interface Figures {
  frames: number;
  bytes_received: number;
  first_view_bytes: number;
  texture_bytes: number;
  reconnects: number;
  memory_mb_peak: number;
  eye: number[];
  lat_lon: number[];
  street: string;
}

/** One tab, and all that has gone wrong in it. */
export class Tab {
  readonly faults: string[] = [];
  readonly requests: string[] = [];

  private constructor(readonly page: Page) {
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => this.faults.push(error.message));
    page.on("dialog", (dialog) => this.faults.push(`a dialog opened: ${dialog.message()}`));
    page.on("console", (message) => {
      if (/Content Security|GL_INVALID|WebGL: INVALID/.test(message.text()))
        this.faults.push(message.text());
    });
    page.on("request", (request) => this.requests.push(request.url()));
    page.on("websocket", (socket) => this.requests.push(socket.url()));
  }

  static async blank(browser: Browser, options: BrowserContextOptions = {}) {
    return new Tab(await browser.newPage({ viewport: { width: 640, height: 420 }, ...options }));
  }

  /** Waits for the first complete view. */
  static async open(browser: Browser, url: string, options: BrowserContextOptions = {}) {
    const tab = await Tab.blank(browser, options);
    await tab.page.goto(url);
    await tab.until(({ frames }) => frames > 0);
    return tab;
  }

  async stats() {
    return (await this.page.evaluate(
      () => (window.sightline as Sightline | undefined)?.stats() ?? {},
    )) as unknown as Figures;
  }

  async until(holds: (figures: Figures) => boolean) {
    try {
      await until(async () => holds(await this.stats()));
    } catch {
      const text = await this.page.locator(".sightline").innerText();
      throw new Error(
        `never ${holds.toString()}: ${JSON.stringify([await this.stats(), text, this.faults])}`,
      );
    }
    return this.stats();
  }

  camera() {
    return this.page.evaluate(() => window.sightline.camera());
  }

  /** Once it has stopped moving. */
  async restingCamera() {
    let last = "";
    await until(async () => {
      await this.page.waitForTimeout(400);
      const before = last;
      last = JSON.stringify(await this.camera());
      return last === before;
    });
    return this.camera();
  }

  async box(selector: string) {
    const found = this.page.locator(selector);
    await found.waitFor();
    const { x, y, width, height } = (await found.boundingBox()) ?? {
      x: NaN,
      y: NaN,
      width: 0,
      height: 0,
    };
    return { x, y, width, height, middle: [x + width / 2, y + height / 2] as const };
  }

  /** Puts fingers down at `from`, slides them to `to`, and lifts them. */
  async swipe(from: number[][], to: number[][]) {
    const session = await this.page.context().newCDPSession(this.page);
    for (let step = 0; step <= 5; ++step) {
      const touchPoints = from.map((start, id) => {
        const [x, y] = start.map((own, axis) => own + ((to[id][axis] - own) * step) / 5);
        return { x, y, id };
      });
      const type = step === 0 ? "touchStart" : "touchMove";
      await session.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  }

  async drag(from: number[], to: number[], button: "left" | "right" = "left") {
    const { mouse } = this.page;
    await mouse.move(from[0], from[1]);
    await mouse.down({ button });
    await mouse.move(to[0], to[1], { steps: 3 });
    await mouse.up({ button });
  }

  /** Of the last frame, in metres, at the middle of the picture. */
  distanceAhead() {
    return this.page.evaluate(() => {
      const depth = window.sightline.depth();
      return 0.1 / depth[innerWidth * Math.floor(innerHeight / 2) + Math.floor(innerWidth / 2)];
    });
  }

  shows(text: string | RegExp) {
    return this.page.getByText(text).first().waitFor();
  }

  /** Throws if anything went wrong. */
  async close() {
    await this.page.close();
    if (this.faults.length > 0) throw new Error(this.faults.join("\n"));
  }
}

export const apart = (a: readonly number[], b: readonly number[]) =>
  Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Of the page's processes and the graphics card's, which here holds its buffers in main memory. */
export async function memoryOf(browser: Browser) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  return processInfo
    .filter(({ type }) => /renderer|gpu/i.test(type))
    .map(({ id }) => /^Pss:\s*(\d+)/m.exec(readFileSync(`/proc/${id}/smaps_rollup`, "utf8")))
    .reduce((sum, match) => sum + 1024 * Number(match?.[1]), 0);
}
