// From opening the link to the first complete view, over a 4g link, with nothing cached.
// Usage: scripts/bench web
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { argv } from "node:process";

import { launch, Tab } from "./support/browser";
import { makeCity, withServer } from "./support/programs";

/** As `sightline-client --link 4g`, without its jitter. */
const BYTES_EACH_MS = 2500;
const ROUND_TRIP_MS = 60;
const PORT = 8080;

/** One direction of the link, which all connections share. */
class Pipe {
  private freeAt = 0;

  carry(from: Socket, to: Socket, notBefore: number) {
    let queue = Promise.resolve();
    const later = (bytes: number, act: () => void) => {
      this.freeAt = Math.max(this.freeAt, performance.now()) + bytes / BYTES_EACH_MS;
      const due = Math.max(this.freeAt, notBefore) + ROUND_TRIP_MS / 2;
      queue = queue.then(async () => {
        if (due > performance.now())
          await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
        act();
      });
    };
    from.on("data", (bytes) => later(bytes.length, () => to.write(bytes)));
    from.on("close", () => later(0, () => to.destroy()));
    from.on("error", () => from.destroy());
  }
}

async function measure(http: string, link: string) {
  const [up, down] = [new Pipe(), new Pipe()];
  const proxy = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(http.split(":")[1]), host: "127.0.0.1", noDelay: true });
    up.carry(near, far, performance.now() + ROUND_TRIP_MS); // TCP's own handshake.
    down.carry(far, near, 0);
  });
  await once(proxy.listen(PORT, "127.0.0.1"), "listening");
  const browser = await launch();
  const tab = await Tab.blank(browser, { viewport: { width: 1280, height: 720 } });
  await tab.page.waitForTimeout(2000); // For Chromium to finish starting.
  await tab.page.goto(`http://127.0.0.1:${PORT}/#${link}`, { waitUntil: "commit" });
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
  await once(proxy.close(), "close");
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
