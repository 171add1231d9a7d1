// As client/routes/simplify.h.
import { add, clamp, distance, dot, scale, subtract, type Vec3 } from "./geometry";

/** The point between `first` and `last` that is furthest from the line that joins them. */
function worstOf(
  points: Vec3[],
  first: number,
  last: number,
): { first: number; last: number; at: number; error: number } {
  const way = subtract(points[last], points[first]);
  const worst = { first, last, at: first, error: -1 };
  for (let i = first + 1; i < last; ++i) {
    const share = clamp(dot(subtract(points[i], points[first]), way) / dot(way, way) || 0, 0, 1);
    const error = distance(points[i], add(points[first], scale(way, share)));
    if (error > worst.error) [worst.at, worst.error] = [i, error];
  }
  return worst;
}

/** The places in `points` of at most `count` that keep its ends and its shape, in order. */
export function cornersOf(points: Vec3[], count: number): number[] {
  const stretches = [worstOf(points, 0, points.length - 1)];
  while (stretches.length + 1 < count) {
    const worst = stretches.reduce((a, b) => (b.error > a.error ? b : a));
    if (worst.error <= 0) break;
    const halves = [worstOf(points, worst.first, worst.at), worstOf(points, worst.at, worst.last)];
    stretches.splice(stretches.indexOf(worst), 1, ...halves);
  }
  return [0, ...stretches.map(({ last }) => last)];
}
