import { closestOnSegment, edgesOf, EYE_HEIGHT_M, planDistance } from "./geometry";
import { planDistanceToBox, polygonContains, withHeight, type Vec2, type Vec3 } from "./geometry";
import { startsAfresh, type Solid, type Update } from "./messages";

/** Keeps the picture out of the walls. */
export const WALKER_RADIUS_M = 0.4;

/** `p` moved clear of the edges; nothing if they leave no room. */
function pushedClear(p: Vec2, edges: readonly [Vec2, Vec2][]): Vec2 | undefined {
  for (let round = 0; round < 8; ++round) {
    let isClear = true;
    for (const [from, to] of edges) {
      const wall = closestOnSegment(p, from, to);
      const share = planDistance(p, wall) / WALKER_RADIUS_M;
      if (share >= 0.99 || share === 0) continue;
      p = [wall[0] + (p[0] - wall[0]) / share, wall[1] + (p[1] - wall[1]) / share];
      isClear = false;
    }
    if (isClear) return p;
  }
  return undefined;
}

/** Whether `update` brings a solid that has `eye` inside it. */
export function encloses(update: Update, eye: Vec3): boolean {
  const hasEye = ({ bottom, top, footprint }: Solid): boolean =>
    eye[2] > bottom && eye[2] < top && polygonContains(footprint, eye);
  return update.kind === "solids" && update.objects.some(({ solids }) => solids.some(hasEye));
}

/** The solids of the held objects that are near. A wall that can be touched is always among them. */
export class Obstacles {
  readonly byObject = new Map<number, Solid[]>();

  apply(update: Update): void {
    if (startsAfresh(update)) this.byObject.clear();
    if (update.kind === "release") for (const id of update.objects) this.byObject.delete(id);
    if (update.kind !== "solids") return;
    for (const { id, solids } of update.objects) if (solids.length) this.byObject.set(id, solids);
  }

  /** The highest roof over `p` that is no higher than `limit`; minus infinity if there is none. */
  roofAt(p: Vec2, limit: number): number {
    const isRoof = ({ top, footprint }: Solid): boolean =>
      top <= limit && polygonContains(footprint, p);
    const roofs = this.near(p, 0).filter(isRoof);
    return Math.max(...roofs.map(({ top }) => top));
  }

  /** Where an eye that tries to go from `from` to `to` ends up, sliding along the walls it meets. */
  slide(from: Vec3, to: Vec3): Vec3 {
    const distance = planDistance(from, to);
    if (distance === 0) return to;
    const [feet, head] = [to[2] - EYE_HEIGHT_M + WALKER_RADIUS_M, to[2] + WALKER_RADIUS_M];
    // An eye that was put inside a building may leave it.
    const edges = this.near(from, distance + 2 * WALKER_RADIUS_M)
      .filter(({ bottom, top }) => top > feet && bottom < head)
      .flatMap(({ footprint }) => (polygonContains(footprint, from) ? [] : edgesOf(footprint)));

    // Steps shorter than the radius cannot jump a wall, however thin.
    const steps = Math.floor((2 * distance) / WALKER_RADIUS_M) + 1;
    const [x, y] = [(to[0] - from[0]) / steps, (to[1] - from[1]) / steps];
    let p: Vec2 = from;
    for (let i = 0; i < steps; ++i) p = pushedClear([p[0] + x, p[1] + y], edges) ?? p;
    return withHeight(p, to[2]);
  }

  private near(p: Vec2, reachM: number): Solid[] {
    const found: Solid[] = [];
    for (const solids of this.byObject.values()) {
      for (const solid of solids)
        if (planDistanceToBox(solid.bounds, p) <= reachM) found.push(solid);
    }
    return found;
  }
}
