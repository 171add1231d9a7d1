// The page draws what the SDL viewer draws, for about the same bytes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { launch, Tab, type Figures } from "./support/browser";
import { makeCity, run, scratch, withServer } from "./support/programs";
import { scannedCity } from "./support/scan";

const [width, height] = [480, 270];
const FRAMES = 12;

function depthIn(bytes: Buffer) {
  return new Float32Array(Uint8Array.from(bytes.subarray(-4 * width * height)).buffer);
}

/** The two round their matrices apart, so a pixel on an edge may fall to either side. */
function differingShare(a: Float32Array, b: Float32Array) {
  return a.filter((depth, i) => !(Math.abs(depth - b[i]) <= 1e-3 * depth)).length / a.length;
}

function compare(name: string, city: () => string, settings: Record<string, string>) {
  test(name, () =>
    withServer(city(), [], async (server) => {
      const all = Object.entries({
        tour: "",
        step: "2",
        frames: `${FRAMES}`,
        quality: "low",
        ...settings,
      });
      const flags = all.flatMap(([key, value]) => [`--${key}`, value]).filter(Boolean);
      const output = ["--size", `${width}x${height}`, "--depth-dir", scratch(name), "--json"];
      const viewer = JSON.parse(
        run("sightline-client", server.address, "--headless", ...flags, ...output),
      ) as Figures;

      const browser = await launch();
      try {
        const tab = await Tab.blank(browser, { viewport: { width, height } });
        await tab.page.addInitScript(() => {
          const depths: Float32Array[] = [];
          Object.assign(window, { depths });
          addEventListener("sightline-frame", () => depths.push(window.sightline.depth()));
        });
        await tab.page.goto(`http://${server.http}/#${new URLSearchParams(all).toString()}`);
        const page = await tab.until(({ frames }) => frames === FRAMES);

        let before = new Float32Array(width * height);
        for (let frame = 0; frame < FRAMES; ++frame) {
          const file = `${scratch(name)}/${String(frame + 1).padStart(6, "0")}.pfm`;
          const expected = depthIn(readFileSync(file));
          const text = await tab.page.evaluate<string>(
            `btoa(Array.from(new Uint8Array(depths[${frame}].buffer), (byte) => String.fromCharCode(byte)).join(""))`,
          );
          assert(differingShare(expected, before) > 0.05, "the eye stood still");
          const share = differingShare(expected, depthIn(Buffer.from(text, "base64")));
          assert(share < 0.001, `frame ${frame + 1} differs in ${share} of its pixels`);
          before = expected;
        }
        assert.deepEqual(Object.keys(page), Object.keys(viewer));
        for (const key of ["bytes_received", "texture_bytes"] as const)
          assert(
            Math.abs(page[key] - viewer[key]) <= 0.1 * viewer[key],
            `${key}: ${page[key]}, ${viewer[key]}`,
          );
        assert(page.memory_mb_peak <= Number(settings["cache-mb"] ?? 512));
        await tab.close();
      } finally {
        await browser.close();
      }
    }),
  );
}

const town =
  (...flags: string[]) =>
  () =>
    makeCity("generate", "--area-km2", "0.5", ...flags);
compare("on foot", town(), { seed: "3" });
compare("at full detail", town(), { seed: "4", detail: "full" });
// Its walls are flat, so along a straight street every step has the same depths, and a page that
// stood still would pass. This tour has openings in view all the way.
compare("with textures", town("--detail", "textured"), { seed: "3" });
compare("in flight over hills", town("--hilly"), { seed: "2", fly: "", speed: "60" });
compare("on a scan", scannedCity, { seed: "1" });
