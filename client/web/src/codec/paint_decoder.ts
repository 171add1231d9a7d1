import type { Paint } from "../core/mesh";
import { check, promote, ROOT, within, type Context, type RangeDecoder } from "./range_decoder";

const REMEMBERED = 48;
const FRESH = within(ROOT, 100);

/** A paint is one that was used lately, one of the scene's palette, or given in full. */
export class PaintDecoder {
  /** The newest first. */
  private readonly recent: Paint[] = [];
  /** One more than the place in the palette of the last fresh paint, or zero. */
  private lastPlace = 0;

  constructor(
    private readonly coder: RangeDecoder,
    private readonly palette: readonly Paint[],
  ) {}

  read(context: Context): Paint {
    const { coder, recent } = this;
    if (recent.length > 0 && coder.bit(within(context, 0, Math.min(recent.length, 5)))) {
      const age = coder.number(within(context, 1));
      check(age < recent.length);
      return promote(recent, age);
    }
    const age = Math.min(recent.length, REMEMBERED - 1);
    recent[age] = this.readFresh();
    return promote(recent, age);
  }

  private readFresh(): Paint {
    const { coder } = this;
    const isFirst = this.recent.length === 0;
    if (coder.bit(within(FRESH, 0))) {
      const place = coder.bit(within(FRESH, 1, this.lastPlace))
        ? this.lastPlace
        : coder.number(within(FRESH, 2, isFirst), 8);
      check(place < this.palette.length);
      this.lastPlace = place + 1;
      return this.palette[place];
    }
    const before = isFirst ? 0 : this.recent[0];
    let paint = 0;
    for (let channel = 0, shift = 0; channel < 3; ++channel) {
      shift += coder.signedNumber(within(FRESH, 3, channel, isFirst));
      paint |= (((before >> (8 * channel)) + shift) & 0xff) << (8 * channel);
    }
    return paint | (coder.number(within(FRESH, 4)) << 24);
  }
}
