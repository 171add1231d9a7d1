// What a visitor does.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { apart, UPRIGHT, type Figures } from "./support/browser";
import { run, scratch } from "./support/programs";
import { BEFORE_THE_HALL, latLon, placeOf, visitVillage } from "./support/village";

const { server, open } = await visitVillage();

test("the keys walk as far as a wall, and fly", async () => {
  const tab = await open(`${BEFORE_THE_HALL}&speed=60`);
  const { keyboard } = tab.page;
  assert(Math.abs((await tab.distanceAhead()) - 20) < 0.1);
  await keyboard.down("w");
  await tab.until((now) => placeOf(now)[1] > 19.5);
  await tab.page.waitForTimeout(500);
  await keyboard.up("w");
  assert(Math.abs(placeOf(await tab.stats())[1] - 19.6) < 0.1);

  await keyboard.press("Space");
  await keyboard.down("e");
  await tab.until(({ eye }) => eye[2] > 30);
  await keyboard.up("e");
  await keyboard.press("Space");
  await tab.until(({ eye }) => Math.abs(eye[2] - 1.7) < 0.1);
  await tab.close();
});

test("one finger walks, another looks, and a tap asks", async () => {
  const tab = await open(BEFORE_THE_HALL, UPRIGHT);
  await tab.page.touchscreen.tap(195, 330);
  await tab.shows("1885");
  await tab.page.getByRole("button", { name: "Close" }).tap();

  const session = await tab.page.context().newCDPSession(tab.page);
  const touch = (type: "touchStart" | "touchMove" | "touchEnd", ...points: number[][]) =>
    session.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: points.map(([x, y], id) => ({ x, y, id })),
    });
  const { x, y } = (await tab.page.locator(".knob").boundingBox()) ?? assert.fail("no stick");
  await touch("touchStart", [x, y]);
  await touch("touchMove", [x, y - 40]);
  await tab.until((now) => placeOf(now)[1] > 2);
  await touch("touchStart", [x, y - 40], [100, 300]);
  await touch("touchMove", [x, y - 40], [380, 300]);
  await tab.until((now) => placeOf(now)[0] < -2);
  await touch("touchEnd");
  await tab.close();
});

test("a search ignores case and accents, and the street's name follows", async () => {
  const tab = await open(BEFORE_THE_HALL);
  await tab.shows("Rue de l'Église");
  await tab.shows("46.00000° N, 6.00000° E");
  await tab.page.keyboard.press("/");
  await tab.page.keyboard.type("no such road");
  await tab.shows("Nothing found");
  await tab.page.getByRole("searchbox").fill("GROSSE strasse");
  await tab.page.keyboard.press("Enter");
  const now = await tab.until(({ street }) => street === "Große Straße");
  assert(Math.abs(placeOf(now)[1] - 120) < 1);
  await tab.close();
});

test("a building named <script> stays text", async () => {
  const tab = await open(BEFORE_THE_HALL);
  await tab.page.getByRole("searchbox").fill("script");
  await tab.page.getByRole("option", { name: "<script>alert(1)</script>" }).click();
  await tab.until((now) => placeOf(now)[0] > 40);
  await tab.page.mouse.click(320, 215);
  await tab.page.getByRole("heading", { name: "<script>alert(1)</script>" }).waitFor();
  await tab.shows("<img src=x onerror=alert(2)>");
  await tab.shows("<b>note");
  assert.equal(await tab.page.locator(".sightline :is(script, img, b)").count(), 0);
  await tab.close();
});

test("a recorded walk outlasts a reload, and can be followed by the SDL viewer, and a file by the page", async () => {
  const tab = await open(`at=${latLon(-20, 0).join()}&look=0,0&speed=60`);
  await tab.page.keyboard.press("r");
  await tab.page.keyboard.down("w");
  await tab.until((now) => placeOf(now)[0] > 10);
  await tab.page.keyboard.up("w");
  await tab.page.waitForTimeout(1000);
  await tab.page.reload();
  await tab.shows("Still recording");
  await tab.until(({ frames }) => frames > 0);
  await tab.page.keyboard.press("r");
  for (const name of ["Save as GPX", "Save as GeoJSON"]) {
    const [download] = await Promise.all([
      tab.page.waitForEvent("download"),
      tab.page.getByText(name).click(),
    ]);
    const file = scratch(download.suggestedFilename(), readFileSync(await download.path()));
    const flags = ["--headless", "--size", "64x64", "--route", file, "--step", "0.1", "--json"];
    const end = JSON.parse(run("sightline-client", server.address, ...flags)) as Figures;
    assert(apart(end.eye, (await tab.stats()).eye) < 1, name);
  }

  const coordinates = Array.from({ length: 3000 }, (_, i) => latLon(100 - i / 15, 120).reverse());
  const line = scratch("line.json", JSON.stringify({ type: "LineString", coordinates }));
  await tab.page.locator("input[type=file]").setInputFiles(line);
  await tab.until((now) => placeOf(now)[0] < 90 && Math.abs(placeOf(now)[1] - 120) < 0.1);
  await tab.page.getByRole("button", { name: "Route" }).click();
  await tab.page.locator("input[type=file]").setInputFiles(scratch("bad.gpx", "<gpx><trk>"));
  await tab.shows("bad.gpx: it is not well-formed GPX");
  await tab.page.getByRole("button", { name: "Route" }).click();
  await tab.page
    .locator("input[type=file]")
    .setInputFiles(scratch("a.tcx", "<TrainingCenterDatabase/>"));
  await tab.shows("a.tcx: it is a TCX file");

  const at = (tag: string, x: number, y: number) => {
    const [lat, lon] = latLon(x, y);
    return `${tag} lat="${lat}" lon="${lon}"`;
  };
  const garmin = `<gpx xmlns="urn:gpx" xmlns:x="urn:x"><rte><${at("rtept", -40, 0)}><x:e><${at("x:rpt", -40, 10)}/></x:e></rtept>
    <${at("rtept", -80, 0)}/></rte><trk><trkseg><${at("trkpt", 50, 0)}/></trkseg></trk></gpx>`;
  await tab.page.getByRole("button", { name: "Route" }).click();
  await tab.page.locator("input[type=file]").setInputFiles(scratch("garmin.gpx", garmin));
  await tab.until((now) => apart(placeOf(now), [-40, 10]) < 4);
  await tab.close();
});
