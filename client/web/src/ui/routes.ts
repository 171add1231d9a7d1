import { Recording } from "../core/recording";
import { readTrack } from "../core/track_file";
import type { Walk } from "../walk";
import { button, Card, download, make } from "./dom";

/** Records a walk, and follows one from a file. */
export class Routes {
  readonly card = new Card("middle");
  private recording: Recording | undefined;
  /** It can be saved until the next is begun. */
  private finished: Recording | undefined;

  constructor(
    private readonly walk: Walk,
    private readonly announce: (text: string) => void,
  ) {}

  get isRecording(): boolean {
    return !!this.recording;
  }

  /** Call it when the eye may have moved. */
  refresh(): void {
    if (this.walk.hasJoined) this.recording?.add(this.walk.client.eye, new Date());
  }

  toggleRecording(): void {
    if (this.recording) {
      [this.finished, this.recording] = [this.recording, undefined];
      return this.show();
    }
    if (!this.walk.welcome) return;
    this.recording = new Recording(this.walk.welcome.graticule);
    this.card.close();
    this.announce("Recording your walk");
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
