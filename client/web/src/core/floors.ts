import { planDistanceToBox, type Box, type Vec2 } from "./geometry";
import { startsAfresh, type Update } from "./messages";

/** The ground that a client holds, for a walker to follow. */
export class Floors {
  private readonly floors = new Map<number, { bounds: Box; floor: Float32Array }>();

  apply(update: Update): void {
    if (startsAfresh(update)) this.floors.clear();
    if (update.kind === "release") for (const id of update.objects) this.floors.delete(id);
    if (update.kind !== "pieces") return;
    for (const { id, mesh } of update.pieces) {
      if (mesh.floor) this.floors.set(id, { bounds: mesh.bounds, floor: mesh.floor });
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
