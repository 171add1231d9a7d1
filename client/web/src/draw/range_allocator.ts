/** Hands out ranges of a buffer, and takes them back. */
export class RangeAllocator {
  /** In order, and never touching. */
  private readonly free: { start: number; end: number }[];

  constructor(private readonly capacity: number) {
    this.free = [{ start: 0, end: capacity }];
  }

  get isUnused(): boolean {
    return this.free.some(({ start, end }) => end - start === this.capacity);
  }

  hasRoomFor(size: number): boolean {
    return this.free.some(({ start, end }) => end - start >= size);
  }

  /** There must be room. */
  allocate(size: number): number {
    const index = this.free.findIndex(({ start, end }) => end - start >= size);
    const range = this.free[index];
    range.start += size;
    if (range.start === range.end) this.free.splice(index, 1);
    return range.start - size;
  }

  release(start: number, size: number): void {
    const { free } = this;
    const range = { start, end: start + size };
    let index = free.findIndex((other) => other.start > start);
    if (index < 0) index = free.length;
    if (free.at(index)?.start === range.end) range.end = free.splice(index, 1)[0].end;
    if (index > 0 && free[index - 1].end === start) free[index - 1].end = range.end;
    else free.splice(index, 0, range);
  }
}
