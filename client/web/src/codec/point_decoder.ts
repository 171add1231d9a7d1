import { ZERO, type Vec2, type Vec3 } from "../core/geometry";
import { Bearing } from "./bearing";
import { MAX_COORDINATE_MM } from "./byte_reader";
import { check, promote, ROOT, within, type Context, type RangeDecoder } from "./range_decoder";

export const NONE = -1;

/** Where a point stands in plan. */
const OVER_A = 0;
const OVER_B = 1;
const OLD = 3;
const PARALLELOGRAM = 4;

/** For its direction to be worth knowing. */
const LONG_ENOUGH_MM = 300;

function checked(coordinate: number): number {
  check(Math.abs(coordinate) <= 2 * MAX_COORDINATE_MM);
  return coordinate;
}

/** The points that share a place in plan. */
interface Column {
  x: number;
  y: number;
  newest: number;
}

/** Reads the corners of a surface, each by way of three that came before. Point 0 is the origin. */
export class PointDecoder {
  readonly positions: Vec3[] = [ZERO];
  lastPlan = 2;
  private readonly columnOf = [0];
  private readonly olderInColumn = [NONE];
  private readonly columns: Column[] = [{ x: 0, y: 0, newest: 0 }];
  /** The newest first. */
  private readonly heights = [0, 0, 0, 0, 0, 0];
  private readonly bearing = new Bearing();

  constructor(
    private readonly coder: RangeDecoder,
    private readonly isFine: boolean,
  ) {}

  /** The point across the edge from `a` to `b`, where `behind` is on this side of it. */
  read(context: Context, a: number, b: number, behind: number): number {
    const { positions } = this;
    const index = this.readColumn(context, a, b, behind);
    const zA = positions[a][2];
    const zB = positions[b][2];
    const plan = this.lastPlan;
    const guess =
      plan === PARALLELOGRAM ? zA + zB - positions[behind][2] : plan === OVER_B ? zB : zA;
    const z = this.remember(checked(this.readHeight(within(context, 1, plan), zA, zB, guess)));

    const column = this.columns[index];
    for (let point = column.newest, tries = 0; point !== NONE && tries < 64; ++tries) {
      if (positions[point][2] === z) return point;
      point = this.olderInColumn[point];
    }
    this.columnOf.push(index);
    this.olderInColumn.push(column.newest);
    return (column.newest = positions.push([column.x, column.y, z]) - 1);
  }

  private readColumn(context: Context, a: number, b: number, behind: number): number {
    const { coder, positions } = this;
    const fromA = positions[a];
    const fromB = positions[b];
    this.lastPlan = coder.choice(within(context, 0), 5);
    if (this.lastPlan === OVER_A) return this.columnOf[a];
    if (this.lastPlan === OVER_B) return this.columnOf[b];
    if (this.lastPlan === PARALLELOGRAM) {
      const back = positions[behind];
      return this.addColumn(fromA[0] + fromB[0] - back[0], fromA[1] + fromB[1] - back[1]);
    }
    if (this.lastPlan === OLD) {
      const column = this.columnOf[a] + coder.signedNumber(within(ROOT, 101, this.isFine, 0));
      check(column >= 0 && column < this.columns.length);
      return column;
    }
    const isNearerB =
      (fromA[0] !== fromB[0] || fromA[1] !== fromB[1]) && coder.bit(within(context, 2));
    const from = isNearerB ? fromB : fromA;
    const other = isNearerB ? fromA : fromB;
    this.face(other[0] - from[0], other[1] - from[1]);
    const step = this.readStep(within(context, 3));
    return this.addColumn(from[0] + step[0], from[1] + step[1]);
  }

  private readStep(context: Context): Vec2 {
    const along = this.coder.signedNumber(within(context, 0), 10);
    const size = Math.abs(along);
    const bits = size < 2 ** 32 ? 32 - Math.clz32(size) : 64 - Math.clz32(size / 2 ** 32);
    const across = this.coder.signedNumber(
      within(context, 1, this.isFine ? Math.floor(bits / 3) : bits),
    );
    const step = this.bearing.fromLocal(along, across);
    this.face(step[0], step[1]);
    return step;
  }

  private face(x: number, y: number): void {
    if (this.isFine && Math.abs(x) + Math.abs(y) > LONG_ENOUGH_MM) this.bearing.face(x, y);
  }

  private readHeight(context: Context, zA: number, zB: number, guess: number): number {
    const { coder, heights } = this;
    if (coder.bit(within(context, 0))) return zA;
    if (zB !== zA && coder.bit(within(context, 1))) return zB;
    for (let age = 0, tried = 0; age < heights.length; ++age) {
      const z = heights[age];
      const isFresh = z !== zA && z !== zB && (age === 0 || z !== heights[age - 1]);
      if (isFresh && coder.bit(within(context, 2 + tried++))) return z;
    }
    return guess + coder.signedNumber(within(context, 9), 8);
  }

  private remember(z: number): number {
    const found = this.heights.indexOf(z);
    const age = found >= 0 ? found : this.heights.length - 1;
    this.heights[age] = z;
    return promote(this.heights, age);
  }

  private addColumn(x: number, y: number): number {
    return this.columns.push({ x: checked(x), y: checked(y), newest: NONE }) - 1;
  }
}
