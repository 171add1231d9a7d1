// What happens to a visitor.
import assert from "node:assert/strict";
import { after, test } from "node:test";

import { apart, launch, Tab } from "./support/browser";
import { makeCity, run, scratch, serve, until, withServer } from "./support/programs";
import { BEFORE_THE_HALL, latLon, makeVillage } from "./support/village";

const browser = await launch();
after(() => browser.close());

const token = scratch("admin.token", "open sesame");
const editable = ["--admin-token-file", token];
const edit = (address: string, ...words: string[]) =>
  run("sightline", "edit", address, "--token-file", token, ...words);
const sees = (tab: Tab, metres: number) =>
  until(async () => Math.abs((await tab.distanceAhead()) - metres) < 0.1);

/** 10 m in front of the eye. */
function kiosk() {
  const ring = [
    [-3, 10],
    [3, 10],
    [3, 14],
    [-3, 14],
    [-3, 10],
  ].map(([x, y]) => latLon(x, y).reverse());
  const properties = { id: "kiosk", height: 4, name: "New Kiosk" };
  const feature = {
    type: "Feature",
    properties,
    geometry: { type: "Polygon", coordinates: [ring] },
  };
  return scratch(
    "kiosk.geojson",
    JSON.stringify({ type: "FeatureCollection", features: [feature] }),
  );
}

test("an edit shows at once, and can be found by name", () =>
  withServer(makeVillage(), editable, async (server) => {
    const tab = await Tab.open(browser, `http://${server.http}/#${BEFORE_THE_HALL}&detail=coarse`);
    await tab.page.getByRole("searchbox").fill("kiosk");
    await tab.shows("Nothing found");
    edit(server.address, "add", kiosk());
    await sees(tab, 10);
    await tab.page.getByRole("searchbox").fill("new kiosk");
    await tab.page.getByRole("option", { name: "New Kiosk" }).waitFor();
    edit(server.address, "remove", "kiosk");
    await sees(tab, 20);
    await tab.close();
  }));

test("it walks on when the server comes back, and keeps what it had", async () => {
  const city = makeCity("generate", "--area-km2", "0.25");
  let server = await serve(city);
  try {
    const tab = await Tab.open(browser, `http://${server.http}/#tour`);
    for (const [count, signal] of [
      [1, "SIGTERM"],
      [2, "SIGKILL"],
    ] as const) {
      await server.stop(signal);
      await tab.shows(/Trying again/);
      const before = await tab.stats();
      server = await serve(city, "--http", server.http);
      const back = await tab.until(({ reconnects }) => reconnects === count);
      assert(back.bytes_received - before.bytes_received < before.bytes_received);
      await tab.until(({ eye }) => apart(eye, before.eye) > 25);
    }
    await server.stop();
    server = await serve(makeVillage(), "--http", server.http);
    await tab.shows(/another city/);
    await tab.until(({ street }) => street !== "");
    await tab.close();
  } finally {
    await server.stop();
  }
});

test("the dialog for a lost server has the focus, and goes when any city is back", async () => {
  let server = await serve(makeCity("generate", "--area-km2", "0.25"));
  try {
    const tab = await Tab.open(browser, `http://${server.http}/#eye=3000,0,90&reconnect=0`);
    await server.stop();
    const again = tab.page.getByRole("button", { name: "Try again" });
    await again.and(tab.page.locator(":focus")).waitFor();
    server = await serve(makeVillage(), "--http", server.http);
    await again.waitFor({ state: "hidden" });
    const { eye } = await tab.until(({ street }) => street !== "");
    assert(Math.hypot(...eye) < 200 && eye[2] < 2);
    await tab.page.keyboard.down("w");
    await tab.until((now) => apart(now.eye, eye) > 1);
    await tab.close();
  } finally {
    await server.stop();
  }
});

test("it draws again after its context was lost", () =>
  withServer(makeVillage(), [], async (server) => {
    const tab = await Tab.open(browser, `http://${server.http}/#${BEFORE_THE_HALL}`);
    const loser = await tab.page
      .locator("canvas.picture")
      .evaluateHandle((canvas: HTMLCanvasElement) =>
        canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context"),
      );
    await loser.evaluate((extension) => extension?.loseContext());
    await tab.shows(/graphics card was reset/);
    const { frames } = await tab.stats();
    await loser.evaluate((extension) => extension?.restoreContext());
    await tab.until((now) => now.frames > frames);
    await sees(tab, 20);
    await tab.close();
  }));

test("a hidden tab keeps up with the server", () =>
  withServer(makeVillage(), editable, async (server) => {
    const tab = await Tab.open(browser, `http://${server.http}/#${BEFORE_THE_HALL}&detail=coarse`);
    // Under automation a tab always counts as shown. What hiding does is to hold back its frames.
    await tab.page.evaluate(`{
      const real = requestAnimationFrame;
      requestAnimationFrame = (tick) => void (window.show = () => (requestAnimationFrame = real)(tick));
    }`);
    await tab.page.waitForTimeout(1000);
    const hidden = await tab.stats();
    edit(server.address, "add", kiosk());
    const later = await tab.until((now) => now.bytes_received > hidden.bytes_received + 100);
    assert.equal(later.frames, hidden.frames);
    await tab.page.evaluate("show()");
    await sees(tab, 10);
    assert.equal((await tab.stats()).reconnects, 0);
    await tab.close();
  }));

test("it keeps to a small memory budget", () =>
  withServer(makeCity("generate", "--area-km2", "0.5"), [], async (server) => {
    const link = "tour&speed=100&step=1&frames=30&cache-mb=3";
    const tab = await Tab.open(browser, `http://${server.http}/#${link}`);
    const { memory_mb_peak: peak } = await tab.until(({ frames }) => frames === 30);
    assert(peak > 2 && peak <= 3, `${peak} MB`);
    await tab.close();
  }));

test("without WebGL2 it says so", () =>
  withServer(makeVillage(), [], async (server) => {
    const plain = await launch(["--disable-3d-apis"]);
    try {
      const page = await plain.newPage();
      await page.goto(`http://${server.http}/`);
      assert.match(await page.getByRole("alert").innerText(), /needs WebGL2/);
    } finally {
      await plain.close();
    }
  }));
