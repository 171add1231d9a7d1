// From opening the link to the first complete view, over a 4g link, with nothing cached.
// Usage: scripts/bench web
import { argv } from "node:process";

import { launch, Tab } from "./support/browser";
import { shapedLink } from "./support/link";
import { makeCity, withServer } from "./support/programs";

async function measure(http: string, link: string) {
  const proxy = await shapedLink(Number(http.split(":")[1]));
  const browser = await launch();
  const tab = await Tab.blank(browser, { viewport: { width: 1280, height: 720 } });
  await tab.page.waitForTimeout(2000); // For Chromium to finish starting.
  await tab.page.goto(`http://${proxy.address}/#${link}`, { waitUntil: "commit" });
  // The frame after the mark is the first in which that view is on the screen.
  const ms = await tab.page.evaluate(
    () =>
      new Promise<number>((resolve) => {
        new PerformanceObserver(() =>
          requestAnimationFrame(() => resolve(performance.now())),
        ).observe({ type: "mark", buffered: true });
      }),
  );
  const { first_view_bytes: bytes } = await tab.stats();
  await browser.close();
  await proxy.close();
  return `${ms.toFixed(0)} ms (${(bytes / 1000).toFixed(0)} kB)`;
}

for (const input of argv.slice(2)) {
  const city = makeCity("import", input);
  for (const link of ["", "tour&seed=101", "tour&seed=102", "fly"]) {
    const runs: string[] = [];
    // A new server each time, so that nothing is cached there either.
    for (let i = 0; i < 3; ++i)
      await withServer(city, [], async ({ http }) => void runs.push(await measure(http, link)));
    console.log(`${input.replace(/.*\//, "")} #${link}: ${runs.join(", ")}`);
  }
}
