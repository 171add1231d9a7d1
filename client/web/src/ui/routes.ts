import { Recording } from "../core/recording";
import { readTrack } from "../core/track_file";
import type { Walk } from "../walk";
import { button, Card, download, make } from "./dom";

/** A browser may end a hidden page without a word, so it is also kept while it grows. */
const KEEP_EVERY_MS = 10_000;

/** Records a walk, and follows one from a file. A recording lasts until the tab closes. */
export class Routes {
  readonly card = new Card("middle");
  private recording: Recording | undefined;
  /** It can be saved until the next is begun. */
  private finished: Recording | undefined;
  private readonly storageKey: string;
  private keptAt = 0;

  constructor(
    private readonly walk: Walk,
    server: string,
    private readonly announce: (text: string) => void,
  ) {
    this.storageKey = `sightline-recording ${server}`;
    try {
      const stored = JSON.parse(sessionStorage.getItem(this.storageKey) ?? "[]") as unknown[];
      [this.recording, this.finished] = [0, 1].map((i) => Recording.revive(stored[i]));
    } catch {
      // The browser forbids storage, so nothing was kept.
    }
    if (this.recording) announce("Still recording your walk.");
  }

  /** Call it before the page goes. */
  keep = (): void => {
    this.keptAt = Date.now();
    if (!this.recording && !this.finished) return;
    try {
      sessionStorage.setItem(this.storageKey, JSON.stringify([this.recording, this.finished]));
    } catch {
      this.keptAt = Infinity;
      this.announce("The browser will not keep this recording, so save it before you reload.");
    }
  };

  get isRecording(): boolean {
    return !!this.recording;
  }

  /** Call it when the eye may have moved. */
  refresh(): void {
    const { recording, walk } = this;
    if (!recording || !walk.hasJoined) return;
    const { lonLat, client } = walk;
    // After a reload the server may have another city.
    if (recording.isOnEarth !== !!lonLat) return this.toggleRecording();
    recording.add(client.eye, lonLat ?? client.eye, Date.now());
    if (Date.now() - this.keptAt > KEEP_EVERY_MS) this.keep();
  }

  toggleRecording(): void {
    if (this.recording) {
      [this.finished, this.recording] = [this.recording, undefined];
      this.keep();
      return this.show();
    }
    if (!this.walk.welcome) return;
    this.recording = new Recording(!!this.walk.welcome.graticule);
    this.card.close();
    this.announce("Recording your walk.");
  }

  show(): void {
    const { finished } = this;
    const save = (label: string, name: string, type: string, text: () => string): HTMLElement =>
      button(label, "", () => download(name, new Blob([text()], { type })));
    const saves = finished && [
      save("Save as GPX", "walk.gpx", "application/gpx+xml", () => finished.toGpx()),
      save("Save as GeoJSON", "walk.geojson", "application/geo+json", () => finished.toGeoJson()),
    ];
    const picker = Object.assign(make("input", ""), { type: "file", hidden: true });
    picker.addEventListener("change", () => {
      const file = picker.files?.item(0);
      if (file) this.follow(file);
    });
    const record = button(finished ? "Record another" : "Record a walk", "R", () =>
      this.toggleRecording(),
    );
    const open = button("Follow a GPX or GeoJSON file…", "", () => picker.click());
    this.card.show("Routes", make("div", "choices", ...(saves ?? []), record, open, picker));
  }

  private follow(file: File): void {
    this.card.close();
    readTrack(file).then(
      (track) => this.walk.follow(track),
      (error: unknown) => this.announce(`${file.name}: ${(error as Error).message}`),
    );
  }
}
