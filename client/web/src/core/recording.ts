// A walk, as GPX or GeoJSON. docs/places.md says what the files hold.
import { distance, type Vec3 } from "./geometry";

/** Where a city has no place on Earth, GPX has it about 0°N 0°E. */
const METRES_EACH_DEGREE = 111_000;
const SPACING_M = 1;

/** Longitude and latitude, or else scene metres; the height; and milliseconds since 1970. */
type Fix = readonly [number, number, number, number];

export class Recording {
  /** The newest, while it is too near the last to be kept. */
  private end: Fix | undefined;
  private lastEye: Vec3 | undefined;

  constructor(
    readonly isOnEarth: boolean,
    private readonly fixes: Fix[] = [],
  ) {}

  /** From JSON.stringify() of one. None if it is anything else. */
  static revive(stored: unknown): Recording | undefined {
    const { isOnEarth, fixes } = (stored ?? {}) as { isOnEarth?: unknown; fixes?: unknown };
    const isFix = (fix: unknown): fix is Fix =>
      Array.isArray(fix) && fix.length === 4 && fix.every(Number.isFinite);
    return Array.isArray(fixes) && fixes.every(isFix)
      ? new Recording(!!isOnEarth, fixes)
      : undefined;
  }

  toJSON(): unknown {
    return { isOnEarth: this.isOnEarth, fixes: this.all };
  }

  /** `x` and `y` are as in a Fix. */
  add(eye: Vec3, [x, y]: readonly number[], time: number): void {
    const fix = [
      Number(x.toFixed(8)),
      Number(y.toFixed(8)),
      Number(eye[2].toFixed(2)),
      time,
    ] as const;
    this.end = this.lastEye && distance(this.lastEye, eye) < SPACING_M ? fix : undefined;
    if (this.end) return;
    this.fixes.push(fix);
    this.lastEye = eye;
  }

  toGpx(): string {
    const points = this.all.map(([x, y, z, time]) => {
      const [lon, lat] = [x, y].map((own) => (this.isOnEarth ? own : own / METRES_EACH_DEGREE));
      const content = `<ele>${z.toFixed(2)}</ele><time>${new Date(time).toISOString()}</time>`;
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
    const coordinates = this.all.map((fix) => fix.slice(0, 3));
    const properties = {
      creator: "Sightline",
      coordTimes: this.all.map((fix) => new Date(fix[3])),
    };
    const geometry = { type: "LineString", coordinates };
    return `${JSON.stringify({ type: "Feature", properties, geometry })}\n`;
  }

  private get all(): Fix[] {
    return this.end ? [...this.fixes, this.end] : this.fixes;
  }
}
