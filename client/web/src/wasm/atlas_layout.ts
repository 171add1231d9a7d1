// client/graphics/atlas_layout.h says what these do. wasm/atlas_calls.cpp is the other side.
import type { Vec3 } from "../core/geometry";
import type { Instance, Results } from "./call";

export interface Place {
  corner: Vec3;
  width: number;
  height: number;
  address: number;
}

export interface Move {
  id: number;
  from: Vec3;
  to: Place;
}

function placeIn(out: Results): Place {
  return { corner: out.point(), width: out.number(), height: out.number(), address: out.number() };
}

function movesIn(out: Results): Move[] {
  return out.each(() => ({ id: out.number(), from: out.point(), to: placeIn(out) }));
}

export class AtlasLayout {
  constructor(private readonly wasm: Instance) {}

  sizeFor(roomBytes: number): Vec3 {
    return this.wasm.call("atlas_size_for", roomBytes).point();
  }

  resize(roomBytes: number): Move[] {
    return movesIn(this.wasm.call("atlas_resize", roomBytes));
  }

  add(id: number, width: number, height: number): Place | undefined {
    const out = this.wasm.call("atlas_add", id, width, height);
    return out.isAtEnd ? undefined : placeIn(out);
  }

  remove(id: number): void {
    this.wasm.call("atlas_remove", id);
  }

  compact(width: number, height: number): { band: Place; moves: Move[] } {
    const out = this.wasm.call("atlas_compact", width, height);
    return { band: placeIn(out), moves: movesIn(out) };
  }
}
