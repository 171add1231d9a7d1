import { planDistanceToBox, toMetres, turn, type Box, type Vec2 } from "./geometry";
import type { Mesh } from "./mesh";
import { startsAfresh, type Update } from "./messages";

export interface Floor {
  bounds: Box;
  /** Of the triangles that face up: nine numbers each, from the lowest corner of the bounds. */
  floor: Float32Array;
}

export function upwardTriangles({ positions, indices }: Mesh, bounds: Box): Float32Array {
  const numbers: number[] = [];
  for (let i = 0; i < indices.length; i += 3) {
    const corners = [0, 1, 2].map((k) => toMetres(positions[indices[i + k]]));
    if (turn(corners[0], corners[1], corners[2]) <= 1e-6) continue;
    for (const corner of corners) numbers.push(...corner.map((x, axis) => x - bounds.min[axis]));
  }
  return Float32Array.from(numbers);
}

/** The ground that a client holds, for a walker to follow. */
export class Floors {
  private readonly floors = new Map<number, Floor>();

  apply(update: Update<Floor>): void {
    if (startsAfresh(update)) this.floors.clear();
    if (update.kind === "release") for (const id of update.objects) this.floors.delete(id);
    if (update.kind !== "nodes") return;
    for (const { id, piece, shape } of update.deliveries) {
      if (piece.isFloor) this.floors.set(id, { bounds: shape.bounds, floor: shape.floor });
    }
  }

  /** The highest ground at `p` that is no higher than `limit`. */
  heightAt(p: Vec2, limit = Infinity): number | undefined {
    let highest = -Infinity;
    for (const { bounds, floor } of this.floors.values()) {
      if (planDistanceToBox(bounds, p) > 0) continue;
      const [x, y] = [p[0] - bounds.min[0], p[1] - bounds.min[1]];
      const weight = (a: number, b: number): number =>
        (floor[a] - x) * (floor[b + 1] - y) - (floor[a + 1] - y) * (floor[b] - x);
      for (let i = 0; i < floor.length; i += 9) {
        const a = weight(i + 3, i + 6);
        const b = weight(i + 6, i);
        const c = weight(i, i + 3);
        if (Math.min(a, b, c) < -1e-5 * (a + b + c)) continue;
        const z =
          bounds.min[2] + (a * floor[i + 2] + b * floor[i + 5] + c * floor[i + 8]) / (a + b + c);
        if (z <= limit && z > highest) highest = z;
      }
    }
    return highest > -Infinity ? highest : undefined;
  }
}
