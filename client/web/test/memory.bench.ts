// How much more Chromium takes in 90 s of flight over a textured town than for one plain frame.
// Usage: scripts/bench web-memory
import { launch, memoryOf, Tab } from "./support/browser";
import { makeCity, withServer } from "./support/programs";

async function peakMb(url: string, seconds: number) {
  const browser = await launch();
  const tab = await Tab.open(browser, url, { viewport: { width: 1280, height: 720 } });
  let peak = 0;
  for (let i = 0; i < seconds; ++i) {
    await tab.page.waitForTimeout(1000);
    peak = Math.max(peak, await memoryOf(browser));
  }
  await browser.close();
  return peak / 1e6;
}

const city = makeCity("generate", "--area-km2", "4", "--detail", "textured");
await withServer(city, [], async ({ http }) => {
  const bare = await peakMb(`http://${http}/#detail=coarse&no-textures`, 3);
  for (const budget of [128, 512]) {
    const peak = await peakMb(`http://${http}/#tour&fly&speed=180&cache-mb=${budget}`, 90);
    const growth = ((peak - bare) / budget).toFixed(2);
    console.log(`cache-mb=${budget}: ${bare.toFixed(0)} MB, and ${growth} times the budget more`);
  }
});
