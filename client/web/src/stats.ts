import type { Vec3 } from "./core/geometry";
import type { DrawCount } from "./draw/mesh_pool";
import type { Walk } from "./walk";

/** A tab may stay open for days, so the percentiles are of the latest frames. */
const MOST_TIMES = 100_000;

const rounded = (x: number): number => Math.round(1000 * x) / 1000;

/** The keys of `sightline-client --json`. */
export type Stats = Record<string, number | string | Vec3 | readonly number[] | null>;

/** The times and sizes of the complete frames. */
export class FrameStats {
  frames = 0;
  recentMs = 0;
  private readonly timesMs: number[] = [];
  private readonly totals = { objects: 0, triangles: 0, batches: 0, instant: 0 };

  add(ms: number, count: DrawCount, isInstant: boolean): void {
    this.recentMs = this.frames === 0 ? ms : 0.8 * this.recentMs + 0.2 * ms;
    this.timesMs[this.frames++ % MOST_TIMES] = ms;
    this.totals.objects += count.objects;
    this.totals.triangles += count.triangles;
    this.totals.batches += count.batches;
    this.totals.instant += Number(isInstant);
  }

  report({ client, lonLat, street }: Walk, pixelError: number, peakMemory: number): Stats {
    const { lag, totals } = client.status;
    const times = Float64Array.from(this.timesMs).sort();
    const percentile = (percent: number): number =>
      rounded(times.at(Math.max(Math.ceil((percent / 100) * times.length) - 1, 0)) ?? 0);
    const meanOf = (each: (ms: number) => number): number =>
      times.reduce((sum, ms) => sum + each(ms) / times.length, 0);
    const mean = meanOf((ms) => ms);
    const eachFrame = (total: number): number => rounded(total / (this.frames || 1));
    return {
      frames: this.frames,
      frame_ms_p50: percentile(50),
      frame_ms_p99: percentile(99),
      triangles_mean: eachFrame(this.totals.triangles),
      bytes_received: totals.bytes,
      lag_fraction: lag.share,
      frame_ms_mean: rounded(mean),
      frame_ms_min: percentile(0),
      frame_ms_max: percentile(100),
      frame_ms_deviation: rounded(Math.sqrt(meanOf((ms) => (ms - mean) ** 2))),
      objects_mean: eachFrame(this.totals.objects),
      instant_fraction: eachFrame(this.totals.instant),
      lag_events: lag.events,
      detail_pending_fraction: rounded(lag.blurShare),
      memory_mb_peak: rounded(peakMemory / 1e6),
      pixel_error: rounded(pixelError),
      reconnects: totals.reconnects,
      first_view_ms: rounded(1000 * Math.max(lag.toFirstView, 0)),
      first_view_bytes: totals.firstViewBytes,
      texture_bytes: totals.textureBytes,
      batches_mean: eachFrame(this.totals.batches),
      eye: client.eye,
      lat_lon: lonLat ? [lonLat[1], lonLat[0]] : null,
      street,
    };
  }
}
