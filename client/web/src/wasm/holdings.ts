// What the C++ client core has. wasm/client_calls.cpp is the other side.
import type { Box, Vec3 } from "../core/geometry";
import type { Neighbourhood } from "../core/messages";
import type { Instance, Results } from "./call";

export function neighbourhoodIn(out: Results): Neighbourhood {
  return { centre: out.point(), epsilonM: out.number(), climbM: out.number() };
}

/** All that can be seen from a region. */
export interface VisibleSet {
  region: Box;
  size: number;
  /** How many of its nodes have yet to arrive. */
  missing: number;
  /** Set for an ε-set, which holds only in this part of `region`. */
  neighbourhood: Neighbourhood | undefined;
}

/** The ε-sets, the newest first, and then the cells. */
export function setsOf(wasm: Instance): VisibleSet[] {
  const out = wasm.call("sets");
  return out.each(() => ({
    region: out.box(),
    size: out.number(),
    missing: out.number(),
    neighbourhood: out.flag() ? neighbourhoodIn(out) : undefined,
  }));
}

/** As client/core/client.h has them. Times are seconds. */
export class Status {
  readonly eye: Vec3;
  readonly isStalled: boolean;
  readonly isSettled: boolean;
  readonly toleranceRadians: number;
  /** Places among the sets, or -1. */
  readonly places: { view: number; cell: number; shown: number };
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
    this.places = { view: next(), cell: next(), shown: next() };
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
