import { isInRange, toMetres, type Vec3 } from "../core/geometry";
import type { Mesh, Paint } from "../core/mesh";
import type { PaintDecoder } from "./paint_decoder";
import { check, within, type Context, type RangeDecoder } from "./range_decoder";

/** Factors are in these parts of one. */
const PARTS = 4096;

/** A shape of the dictionary, turned, scaled and moved, with what that leaves over. */
export function readInstance(
  coder: RangeDecoder,
  painter: PaintDecoder,
  context: Context,
  shape: Mesh,
): Mesh {
  const cosine = coder.signedNumber(within(context, 0)) / PARTS;
  const sine = coder.signedNumber(within(context, 1)) / PARTS;
  const stretch = coder.signedNumber(within(context, 2), 12) / PARTS;
  const shift = [0, 1, 2].map((axis) => coder.signedNumber(within(context, 3, axis)));

  const positions = [shape.positions[0]];
  const paints: Paint[] = [];
  for (let i = 0, run = 0; i < shape.positions.length; ++i) {
    const startsRun = i === 0 || shape.paints[i] !== shape.paints[i - 1];
    if (startsRun) ++run;
    const ofRun = within(context, 4, Math.min(run, 4));
    paints.push(startsRun ? painter.read(within(ofRun, 0)) : paints[i - 1]);
    if (i === 0) continue;

    const [x, y, z] = shape.positions[i];
    const moved: Vec3 = [cosine * x - sine * y, sine * x + cosine * y, stretch * z];
    check(isInRange(toMetres(moved)));
    // A corner at the height of an earlier one stays so.
    let level = Math.max(i - 8, 0);
    while (level < i && shape.positions[level][2] !== z) ++level;
    const read = (axis: number): number => {
      const isLevel = axis === 2 && level < i;
      const guess = isLevel ? positions[level][2] : Math.floor(moved[axis] + 0.5) + shift[axis];
      return guess + coder.signedNumber(within(ofRun, 1, axis === 2, isLevel));
    };
    positions.push([read(0), read(1), read(2)]);
  }
  return { positions, paints, indices: shape.indices };
}
