// Adaptive binary arithmetic decoding (Witten, Neal and Cleary 1987). Each file here that decodes a
// part of a piece is the reading half of its namesake in common/codec, and makes the same decisions
// in the same order.

/** A hash of the circumstances of a decision. Each has a probability of its own. */
export type Context = number;
export const ROOT: Context = 0;
export const CONTEXT_COUNT = 1 << 15;

type Detail = number | boolean;

function stirred(context: Context, detail: Detail): Context {
  const x = (context + Number(detail) + 1) | 0;
  return Math.imul(x ^ (x >>> 15), 0x9e3779b1);
}

/** A narrower context. Rest parameters would cost an array for each decision. */
export function within(
  context: Context,
  a: Detail,
  b?: Detail,
  c?: Detail,
  d?: Detail,
  e?: Detail,
): Context {
  context = stirred(context, a);
  if (b !== undefined) context = stirred(context, b);
  if (c !== undefined) context = stirred(context, c);
  if (d !== undefined) context = stirred(context, d);
  return e !== undefined ? stirred(context, e) : context;
}

export function check(condition: boolean): void {
  if (!condition) throw new Error("a piece is malformed");
}

/** Moves an item to the head of a list, which is kept in order of last use. */
export function promote<Item>(list: Item[], age: number): Item {
  const item = list[age];
  for (let i = age; i > 0; --i) list[i] = list[i - 1];
  return (list[0] = item);
}

const EVEN = 2048;
/** In 65,536ths: one over the number of decisions seen, and then ever more slowly. */
const RATES = [
  26214, 18725, 14564, 11916, 10082, 8738, 7710, 6554, 5461, 4681, 4096, 3449, 2979, 2621, 2260,
  1820,
];

/** Each state is the chance of a one in 12 bits, then in 4 how much experience that rests on. */
export function priorsFrom(bytes: Uint8Array): Uint16Array {
  return Uint16Array.from(bytes, (byte) => (byte === 0 ? EVEN << 4 : (byte << 8) | 9));
}

export class RangeDecoder {
  private readonly states = new Uint16Array(CONTEXT_COUNT);
  private bytes: Uint8Array = new Uint8Array();
  private at = 0;
  // Each holds the bits of an unsigned number.
  private low = 0;
  private high = 0;
  private window = 0;

  /** Starts on another piece. */
  begin(priors: Uint16Array, bytes: Uint8Array): void {
    this.states.set(priors);
    this.bytes = bytes;
    this.at = 0;
    for (let i = 0; i < 4; ++i) this.shift();
  }

  bit(context: Context): boolean {
    const index = context >>> 17;
    const chance = this.states[index] >> 4;
    const experience = this.states[index] & 15;
    const isOne = this.decide(chance);
    const step = ((isOne ? 4095 - chance : chance - 1) * RATES[experience]) >> 16;
    this.states[index] =
      ((isOne ? chance + step : chance - step) << 4) | Math.min(experience + 1, 15);
    return isOne;
  }

  /** One of `count` cases, the likeliest first. */
  choice(context: Context, count: number): number {
    let chosen = 0;
    while (chosen + 1 < count && !this.bit(within(context, chosen))) ++chosen;
    return chosen;
  }

  /** Below 2^47. */
  number(context: Context, learntBits = 2): number {
    let length = 4 * this.choice(within(context, 0), 12);
    if (this.bit(within(context, 1, length))) length += 2;
    if (this.bit(within(context, 2, length))) length += 1;
    let result = Math.min(length, 1);
    for (let done = 0; done < length - 1; ++done) {
      const isOne =
        done < learntBits ? this.bit(within(context, 3, length, result)) : this.decide(EVEN);
      result = 2 * result + (isOne ? 1 : 0);
    }
    return result;
  }

  signedNumber(context: Context, learntBits = 2): number {
    const size = this.number(context, learntBits);
    return size !== 0 && this.bit(within(context, 4)) ? -size : size;
  }

  private decide(chance: number): boolean {
    const range = this.high - this.low;
    // Range times chance, over 4096, in two parts that each fit 32 bits.
    const middle =
      (this.low + Math.imul(range >>> 12, chance) + (((range & 4095) * chance) >> 12)) | 0;
    const isOne = this.window >>> 0 <= middle >>> 0;
    if (isOne) this.high = middle;
    else this.low = (middle + 1) | 0;
    while ((this.low ^ this.high) >>> 24 === 0) this.shift();
    return isOne;
  }

  private shift(): void {
    this.low <<= 8;
    this.high = (this.high << 8) | 0xff;
    this.window = (this.window << 8) | (this.at < this.bytes.length ? this.bytes[this.at++] : 0);
  }
}
