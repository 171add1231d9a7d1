import { after } from "node:test";

import { launch, Tab, type Figures } from "./browser";
import { makeCity, serve, source } from "./programs";

export const makeVillage = () =>
  makeCity("import", source("tests/fixtures/village.osm"), "--detail", "plain");

/** LAT,LON of a point that is so many metres from the middle of its main street. */
export const latLon = (east: number, north: number) => [46 + north / 111_151, 6 + east / 77_463];
export const metresOf = ([lat, lon]: number[]) => [(lon - 6) * 77_463, (lat - 46) * 111_151];

/** In the street, 20 m from the hall, and facing it. */
export const BEFORE_THE_HALL = `at=${latLon(0, 0).join()}&look=90,0`;

export const placeOf = ({ lat_lon }: Figures) => metresOf(lat_lon);

/** A server of the village and a browser, which last until the file's tests end. */
export async function visitVillage() {
  const server = await serve(makeVillage());
  const browser = await launch();
  after(() => Promise.all([browser.close(), server.stop()]));
  const open = (link: string, options = {}) =>
    Tab.open(browser, `http://${server.http}/#${link}`, options);
  return { server, browser, open };
}
