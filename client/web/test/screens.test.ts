// Searching, flying and the map, on a desktop and on a phone either way up.
import assert from "node:assert/strict";
import { test } from "node:test";

import { apart, SCREENS, Tab } from "./support/browser";
import { until } from "./support/programs";
import { BEFORE_THE_HALL, latLon, placeOf, visitVillage } from "./support/village";

const { server, open } = await visitVillage();

type Box = Awaited<ReturnType<Tab["box"]>>;
const overlap = (a: Box, b: Box) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

for (const [name, screen] of SCREENS) {
  const { width, height } = screen.viewport;
  const isPhone = "hasTouch" in screen;
  const middle = [width / 2, height / 2];
  const tapTwice = async ({ page }: Tab, x: number, y: number) => {
    if (isPhone) await Promise.all([page.touchscreen.tap(x, y), page.touchscreen.tap(x, y)]);
    else await page.mouse.dblclick(x, y);
  };
  const drag = (tab: Tab, from: readonly number[], [x, y]: number[]) => {
    const to = [from[0] + x, from[1] + y];
    return isPhone ? tab.swipe([[...from]], [to]) : tab.drag([...from], to);
  };
  /** To twice the size. */
  const zoomIn = async (tab: Tab, [x, y]: readonly number[]) => {
    const fingers = (gap: number) => [-gap, gap].map((side) => [x + side, y]);
    if (isPhone) return tab.swipe(fingers(30), fingers(60));
    await tab.page.mouse.move(x, y);
    await tab.page.mouse.wheel(0, -400 * Math.LN2);
  };

  test(`${name}: a poor match is offered, and a clear one is gone to, marked and faced`, async () => {
    const tab = await open(BEFORE_THE_HALL, screen);
    const { page } = tab;
    const start = await tab.stats();
    await page.getByRole("searchbox").fill("grosse strasse 99");
    await page.keyboard.press("Enter");
    await tab.shows("No clear match");
    assert.deepEqual((await tab.stats()).eye, start.eye);
    await page.keyboard.press("Enter");
    await tab.until(({ street }) => street === "Große Straße");

    await page.getByRole("button", { name: "Fly" }).click();
    await tab.until(({ eye }) => eye[2] > 40);
    await page.getByRole("searchbox").fill("hotel de vile");
    await page.keyboard.press("Enter");
    await page.locator(".sightline > .pin", { hasText: "Hôtel de Ville" }).waitFor();
    await until(async () => {
      const pin = await tab.box(".sightline > .pin");
      return apart([pin.middle[0], pin.y + pin.height], middle) < 2;
    });
    await page.mouse.click(middle[0], middle[1] + 3);
    await page.locator(".details .address", { hasText: "Rue de l'Église 12" }).waitFor();
    if (isPhone) assert(!overlap(await tab.box(".details"), await tab.box(".stick")));
    await page.getByRole("searchbox").fill("cafe zurich");
    await page.keyboard.press("Enter");
    await page.locator(".sightline > .pin", { hasText: "Café Zürich" }).waitFor();
    assert(await page.locator(".details").isHidden());
    await tab.close();
  });

  test(`${name}: results can be scrolled, and the help suits the screen`, async () => {
    const tab = await open(BEFORE_THE_HALL, screen);
    await tab.page.getByRole("button", { name: "Help" }).click();
    await tab.shows(isPhone ? "Pinch" : "Wheel");
    assert.equal(await tab.page.getByText("W A S D").count(), isPhone ? 0 : 1);
    if (isPhone) assert(!overlap(await tab.box(".details"), await tab.box(".stick")));
    await tab.page.getByRole("searchbox").fill("rue de");
    await tab.page.getByRole("option").waitFor();
    // The village has too few.
    await tab.page.getByRole("listbox").evaluate((list) => {
      for (let i = 0; i < 15; ++i) list.append(list.children[0].cloneNode(true));
    });
    const list = await tab.box(".search ul");
    assert(list.y + list.height < height);
    if (isPhone) await drag(tab, list.middle, [0, -60]);
    else await tab.page.getByRole("option").last().hover();
    await until(() => tab.page.getByRole("listbox").evaluate(({ scrollTop }) => scrollTop > 20));
    await tab.close();
  });

  test(`${name}: the air has a map's gestures, and the street a drag that looks`, async () => {
    const tab = await open(`at=${latLon(0, -50).join()}&z=100&look=90,-60`, screen);
    const start = await tab.camera();
    await drag(tab, middle, [60, 0]);
    const panned = await tab.restingCamera();
    assert(panned.eye[0] < start.eye[0] - 10 && panned.heading === start.heading);
    await zoomIn(tab, middle);
    const zoomed = await tab.restingCamera();
    assert(Math.abs(zoomed.eye[2] - 50) < 2, String(zoomed.eye));

    const [x, y] = middle;
    if (isPhone)
      await tab.swipe(
        [
          [x - 40, y],
          [x + 40, y],
        ],
        [
          [x + 20, y],
          [x + 100, y],
        ],
      );
    else await tab.drag(middle, [x + 100, y], "right");
    const turned = await tab.restingCamera();
    const pivotOf = ({ eye, heading, pitch }: typeof start) =>
      [Math.cos(heading), Math.sin(heading)].map(
        (way, i) => eye[i] - (way * eye[2]) / Math.tan(pitch),
      );
    assert(turned.heading < zoomed.heading - 0.3);
    assert(apart(pivotOf(turned), pivotOf(zoomed)) < 1);

    await tapTwice(tab, x, y);
    await tab.until(({ eye }) => eye[2] < 30);
    await tab.page.goto(`http://${server.http}/#at=${latLon(0, 0).join()}&look=0,-5`);
    await tab.until(({ eye }) => eye[2] < 2);
    await tapTwice(tab, x, y);
    await tab.until((now) => apart(placeOf(now), [1.7 / Math.tan((5 * Math.PI) / 180), 0]) < 1.5);
    const arrived = await tab.restingCamera();
    await drag(tab, middle, [80, 0]);
    const looked = await tab.restingCamera();
    assert(looked.heading > arrived.heading + 0.15 && apart(looked.eye, arrived.eye) < 0.01);
    await tab.close();
  });

  test(`${name}: the map zooms, pans and names its streets, and its marker is where a tap leads`, async () => {
    const tab = await open(`at=${latLon(40, 120).join()}`, screen);
    await tab.page.getByRole("button", { name: "Map" }).click();
    await tab.page.getByLabel(/A map.*Rue de l'Église/).waitFor();
    const sheet = await tab.box(".sheet");
    assert(sheet.y + sheet.height <= height && sheet.x + sheet.width <= width);
    const offset = async () =>
      (await tab.box(".marker")).middle.map((own, i) => own - sheet.middle[i]);
    const before = await offset();
    await zoomIn(tab, sheet.middle);
    await until(
      async () =>
        apart(
          await offset(),
          before.map((own) => 2 * own),
        ) < 6,
    );
    await drag(tab, sheet.middle, [-90, 90]);
    await until(
      async () =>
        apart(
          await offset(),
          before.map((own) => 2 * own),
        ) > 60,
    );

    await tab.page.getByRole("button", { name: "Where I am" }).click();
    await tab.page.waitForTimeout(300);
    const [x, y] = (await tab.box(".marker")).middle;
    await tab.page.mouse.click(x - 20, y);
    const now = await tab.until((figures) => placeOf(figures)[0] < 39);
    assert(placeOf(now)[0] > 15 && Math.abs(placeOf(now)[1] - 120) < 1);
    await tab.page.keyboard.down("w");
    await tab.until(({ eye }) => apart(eye, now.eye) > 1);
    await tab.close();
  });
}
