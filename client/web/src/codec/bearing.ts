import type { Vec2 } from "../core/geometry";

const share = (factor: number, of: number): number => Math.floor(factor * of + 0.5);

/** Steps in plan are coded along and across a direction, by three shears (Paeth 1986). */
export class Bearing {
  private sign = 1;
  private sine = 0;
  private halfTangent = 0;

  /** The direction is not zero. At first it is east. */
  face(x: number, y: number): void {
    this.sign = x < 0 ? -1 : 1;
    const length = Math.sqrt(x * x + y * y);
    this.sine = (this.sign * y) / length;
    this.halfTangent = (this.sign * y) / (length + this.sign * x);
  }

  fromLocal(x: number, y: number): Vec2 {
    x -= share(this.halfTangent, y);
    y += share(this.sine, x);
    x -= share(this.halfTangent, y);
    return this.sign < 0 ? [0 - x, 0 - y] : [x, y];
  }
}
