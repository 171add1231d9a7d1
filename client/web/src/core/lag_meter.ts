export type ViewState = "incomplete" | "refining" | "complete";

/**
 * Counts the seconds in which a client lacks part of what it could see, or is stalled for it. The
 * wait for the first view is counted apart, and so is detail that is still to come.
 */
export class LagMeter {
  /** From the start. */
  timeToFirstView: number | undefined;
  events = 0;
  private state: ViewState = "incomplete";
  private readonly times = { incomplete: 0, refining: 0, complete: 0 };

  constructor(private latest: number) {}

  get isLagging(): boolean {
    return this.state === "incomplete";
  }

  /** Says what holds from `now` until the next call. */
  record(state: ViewState, now: number): void {
    if (this.timeToFirstView !== undefined) {
      this.times[this.state] += now - this.latest;
      if (state === "incomplete" && !this.isLagging) ++this.events;
    } else if (state === "incomplete") {
      return;
    }
    this.timeToFirstView ??= now - this.latest;
    this.state = state;
    this.latest = now;
  }

  /** Of the time since the first view. */
  shareOf(state: ViewState): number {
    const { incomplete, refining, complete } = this.times;
    return this.times[state] / (incomplete + refining + complete || 1);
  }
}
