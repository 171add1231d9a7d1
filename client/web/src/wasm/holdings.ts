// What the C++ client core has. wasm/client_calls.cpp is the other side.
import type { Box, Vec3 } from "../core/geometry";
import type { IdSet } from "../core/ids";
import type { Neighbourhood } from "../core/messages";
import type { Instance, Results } from "./call";

export function neighbourhoodIn(out: Results): Neighbourhood {
  return { centre: out.point(), epsilonM: out.number(), climbM: out.number() };
}

/** All that can be seen from a region. It is good until the next update. */
export class VisibleSet {
  readonly region: Box;
  readonly size: number;
  /** How many of its nodes have yet to arrive. */
  readonly missing: number;
  /** Set for an ε-set, which holds only in this part of `region`. */
  readonly neighbourhood: Neighbourhood | undefined;
  private fetched: { ids: IdSet; walls: IdSet } | undefined;

  constructor(
    private readonly wasm: Instance,
    private readonly place: number,
    out: Results,
  ) {
    this.region = out.box();
    this.size = out.number();
    this.missing = out.number();
    this.neighbourhood = out.flag() ? neighbourhoodIn(out) : undefined;
  }

  /** Only an ε-set has walls, as in walls.ts. */
  get content(): { ids: IdSet; walls: IdSet } {
    if (this.fetched) return this.fetched;
    const out = this.wasm.call("set_content", this.place);
    return (this.fetched = { ids: out.list(Uint32Array), walls: out.list(Uint32Array) });
  }
}

/** The ε-sets, the newest first, and then the cells. */
export function setsOf(wasm: Instance): VisibleSet[] {
  const out = wasm.call("sets");
  let place = 0;
  return out.each(() => new VisibleSet(wasm, place++, out));
}

/** As client/core/client.h has them. Times are seconds. */
export class Status {
  readonly eye: Vec3;
  readonly isStalled: boolean;
  readonly isSettled: boolean;
  readonly toleranceRadians: number;
  /** Places among the sets, or -1. */
  readonly places: { view: number; cell: number };
  readonly held: { nodes: number; details: number; awaitsDetail: boolean; textureRoom: number };
  readonly lag: {
    isLagging: boolean;
    toFirstView: number;
    share: number;
    events: number;
    blurShare: number;
  };
  readonly totals: {
    reconnects: number;
    bytes: number;
    firstViewBytes: number;
    textureBytes: number;
  };

  constructor(wasm: Instance) {
    const out = wasm.call("status");
    const next = (): number => out.number();
    this.eye = out.point();
    this.isStalled = out.flag();
    this.isSettled = out.flag();
    this.toleranceRadians = next();
    this.places = { view: next(), cell: next() };
    this.held = { nodes: next(), details: next(), awaitsDetail: out.flag(), textureRoom: next() };
    this.lag = {
      isLagging: out.flag(),
      toFirstView: next(),
      share: next(),
      events: next(),
      blurShare: next(),
    };
    this.totals = {
      reconnects: next(),
      bytes: next(),
      firstViewBytes: next(),
      textureBytes: next(),
    };
  }

  get hasHadView(): boolean {
    return this.lag.toFirstView >= 0;
  }
}
