// A walk, as GPX or GeoJSON. docs/places.md says what the files hold.
import { distance, type Vec2, type Vec3 } from "./geometry";
import type { Graticule } from "./messages";
import { lonLatOf } from "../wasm/pilot";

/** Where a city has no place on Earth, GPX has it about 0°N 0°E. */
const METRES_EACH_DEGREE = 111_000;
const SPACING_M = 1;

interface Fix {
  eye: Vec3;
  time: Date;
}

export class Recording {
  private readonly fixes: Fix[] = [];
  /** The newest, while it is too near the last to be kept. */
  private end: Fix | undefined;

  constructor(private readonly graticule: Graticule | undefined) {}

  add(eye: Vec3, time: Date): void {
    const last = this.fixes.at(-1);
    this.end = last && distance(last.eye, eye) < SPACING_M ? { eye, time } : undefined;
    if (!this.end) this.fixes.push({ eye, time });
  }

  toGpx(): string {
    const points = this.all.map(({ eye, time }) => {
      const [lon, lat] = this.graticule
        ? lonLatOf(this.graticule, eye)
        : eye.map((metres) => metres / METRES_EACH_DEGREE);
      const content = `<ele>${eye[2].toFixed(2)}</ele><time>${time.toISOString()}</time>`;
      return `<trkpt lat="${lat.toFixed(8)}" lon="${lon.toFixed(8)}">${content}</trkpt>`;
    });
    return [
      '<?xml version="1.0" encoding="UTF-8"?>',
      '<gpx version="1.1" creator="Sightline" xmlns="http://www.topografix.com/GPX/1/1">',
      "<trk><trkseg>",
      ...points,
      "</trkseg></trk>",
      "</gpx>\n",
    ].join("\n");
  }

  toGeoJson(): string {
    const coordinates = this.all.map(({ eye }) => {
      const [x, y]: Vec2 = this.graticule ? lonLatOf(this.graticule, eye) : eye;
      return [Number(x.toFixed(8)), Number(y.toFixed(8)), Number(eye[2].toFixed(2))];
    });
    const properties = { creator: "Sightline", coordTimes: this.all.map(({ time }) => time) };
    const geometry = { type: "LineString", coordinates };
    return `${JSON.stringify({ type: "Feature", properties, geometry })}\n`;
  }

  private get all(): Fix[] {
    return this.end ? [...this.fixes, this.end] : this.fixes;
  }
}
