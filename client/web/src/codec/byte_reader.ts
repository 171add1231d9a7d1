import { MAX_COORDINATE_M } from "../core/geometry";
import type { Paint } from "../core/mesh";

export const MAX_COORDINATE_MM = 1000 * MAX_COORDINATE_M;

/** Reads untrusted bytes. Every failure throws an Error that says "`subject` is malformed". */
export class ByteReader {
  private at = 0;

  constructor(
    private readonly data: Uint8Array,
    private readonly subject: string,
  ) {}

  get remaining(): number {
    return this.data.length - this.at;
  }

  require(condition: boolean): void {
    if (!condition) throw new Error(`${this.subject} is malformed`);
  }

  byte(): number {
    this.require(this.remaining > 0);
    return this.data[this.at++];
  }

  /** By default, all that are left. */
  bytes(count = this.remaining): Uint8Array {
    this.require(count <= this.remaining);
    return this.data.subarray(this.at, (this.at += count));
  }

  paint(): Paint {
    return this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24);
  }

  varint(): number {
    for (let value = 0, weight = 1; ; weight *= 128) {
      this.require(weight < 2 ** 49);
      const next = this.byte();
      value += (next & 0x7f) * weight;
      if (next < 0x80) return value;
    }
  }

  /** The number of items that follow, each at least a byte long: safe to allocate for. */
  count(): number {
    const value = this.varint();
    this.require(value <= this.remaining);
    return value;
  }

  /** Millimetres, from their zigzag difference. */
  coordinate(previous: number): number {
    const zigzag = this.varint();
    const value = previous + (zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2);
    this.require(Math.abs(value) <= MAX_COORDINATE_MM);
    return value;
  }
}
