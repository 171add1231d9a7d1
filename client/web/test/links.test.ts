// The address bar, and the history.
import assert from "node:assert/strict";
import { test } from "node:test";

import { apart, Tab } from "./support/browser";
import { until } from "./support/programs";
import { BEFORE_THE_HALL, latLon, metresOf, placeOf, visitVillage } from "./support/village";

const { server, browser, open } = await visitVillage();

/** Once the address has caught up, it gives this view in another tab. */
async function openAgain(tab: Tab) {
  const camera = await tab.restingCamera();
  await tab.page.waitForTimeout(600);
  const other = await Tab.open(browser, tab.page.url());
  const { eye, heading, pitch } = await other.camera();
  assert(Math.hypot(...eye.map((own, i) => own - camera.eye[i])) < 0.1, tab.page.url());
  assert(apart([heading, pitch], [camera.heading, camera.pitch]) < 0.002, tab.page.url());
  await other.close();
}

test("the address is a link to this view, from the street or from above", async () => {
  const tab = await open(`at=cafe%20zurich&pixels=2`);
  const start = await tab.stats();
  assert(apart(placeOf(start), [-95, 120]) < 20);
  await tab.drag([300, 250], [340, 230]);
  await tab.page.keyboard.down("s");
  await tab.until(({ eye }) => apart(eye, start.eye) > 3);
  await tab.page.keyboard.up("s");
  await openAgain(tab);
  assert.match(tab.page.url(), /pixels=2/);
  await tab.page.keyboard.press("f");
  await tab.restingCamera();
  await tab.drag([300, 250], [380, 200], "right");
  await tab.drag([300, 250], [250, 280]);
  await openAgain(tab);
  await tab.close();
});

test("a link from a tour gives its view, and the tour goes on", async () => {
  for (const link of ["tour", "tour&fly"]) {
    const tab = await open(link);
    const first = await until(() => /at=[^&]*/.exec(tab.page.url())?.[0]);
    const url = await until(() => !tab.page.url().includes(first) && tab.page.url());
    await tab.close();
    const parts = new URLSearchParams(String(url).split("#")[1]);
    const numbers = (key: string) => (parts.get(key) ?? "").split(",").map(Number);
    const other = await Tab.open(browser, String(url));
    const [start, { heading }] = await Promise.all([other.stats(), other.camera()]);
    assert(
      apart(placeOf(start), metresOf(numbers("at"))) < 0.5 && start.eye[2] === numbers("z")[0],
    );
    assert(Math.cos(heading - (numbers("look")[0] * Math.PI) / 180) > 0.999);
    await other.until(
      ({ eye }) => apart(eye, start.eye) > 5 && Math.abs(eye[2] - start.eye[2]) < 1,
    );
    await other.close();
  }
});

test("Back undoes a jump, and Forward makes it again", async () => {
  const tab = await open(BEFORE_THE_HALL);
  await tab.page.getByRole("searchbox").fill("grosse strasse");
  await tab.page.keyboard.press("Enter");
  await until(() => /at=46.001/.test(tab.page.url()));
  await tab.page.goBack();
  await tab.until((now) => apart(placeOf(now), [0, 0]) < 0.05);
  await tab.page.goForward();
  await tab.until(({ street }) => street === "Große Straße");
  await tab.close();
});

test("a link flies if it says so, or is high up and does not say no", async () => {
  const here = `at=${latLon(0, 0).join()}`;
  const tab = await open(`${here}&z=60`);
  const start = await tab.stats();
  await tab.page.keyboard.down("w");
  assert.equal((await tab.until(({ eye }) => apart(eye, start.eye) > 5)).eye[2], 60);
  await tab.page.keyboard.up("w");
  for (const [rest, height] of [
    ["z=60&fly=no", 1.7],
    ["fly", 121.7],
    ["fly=no", 1.7],
    ["z=1.7&fly", 41.7],
  ] as const) {
    await tab.restingCamera();
    await tab.page.goto(`http://${server.http}/#${here}&${rest}`);
    await tab.until(({ eye }) => Math.abs(eye[2] - height) < 0.05);
  }
  await tab.close();
});

test("a link that makes no sense says all that is wrong, and still opens the city", async () => {
  for (const [link, ...faults] of [
    ["at=6,46&speed=fast", "km from the city", "speed is ignored"],
    [
      "fly=maybe&z=9&look=0,200&seed=1.5&tour&tour",
      "fly is ignored",
      "z is ignored",
      "look is ignored",
      "seed is ignored",
      "second tour",
    ],
    ["at=grosse%20strasse%2099&eye=1,2,3", "No clear match", "eye is ignored"],
  ]) {
    const tab = await Tab.blank(browser);
    await tab.page.goto(`http://${server.http}/#${link}`);
    await Promise.all(faults.map((words) => tab.shows(words)));
    await tab.until(({ frames }) => frames > 0);
    await tab.close();
  }
});
