import { add, distance, isSame, normalize, scale, subtract, ZERO, type Vec3 } from "./geometry";

/** A path to be travelled by distance. At its end it turns and comes back, for ever. */
export class Route {
  private readonly path: Vec3[];
  private readonly distances: number[];

  /** `path` has at least one point. */
  constructor(path: readonly Vec3[]) {
    this.path = path.filter((p, i) => i === 0 || !isSame(p, path[i - 1]));
    let total = 0;
    this.distances = this.path.map((p, i) => (total += distance(p, this.path[Math.max(i - 1, 0)])));
  }

  pointAt(metres: number): Vec3 {
    const { path, distances } = this;
    if (path.length === 1) return path[0];
    const lap = 2 * distances[path.length - 1];
    const along = Math.min(metres % lap, lap - (metres % lap));
    let end = 1;
    for (let last = path.length - 1; end < last; ) {
      const middle = (end + last) >> 1;
      if (distances[middle] <= along) end = middle + 1;
      else last = middle;
    }
    const share = (along - distances[end - 1]) / (distances[end] - distances[end - 1]);
    return add(path[end - 1], scale(subtract(path[end], path[end - 1]), share));
  }

  /** The unit direction of travel; zero on a route with no length. */
  directionAt(metres: number): Vec3 {
    return normalize(subtract(this.pointAt(metres + 0.1), this.pointAt(metres)));
  }

  /** Where a traveller looks. It turns smoothly, and ahead of each corner. */
  headingAt(metres: number): number {
    let sum = ZERO;
    for (let ahead = 2; ahead <= 14; ahead += 2) {
      const behind = this.pointAt(Math.max(metres - ahead / 2, 0));
      sum = add(sum, subtract(this.pointAt(metres + ahead), behind));
    }
    return Math.atan2(sum[1], sum[0]);
  }
}
