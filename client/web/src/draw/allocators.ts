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

export interface Rectangle {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Four heights to an octave. The tallest are few, and keep their own. */
function shelfHeight(height: number): number {
  const step = Math.min(Math.max(2 ** (29 - Math.clz32(height)), 2), 64);
  return Math.ceil(height / step) * step;
}

/** Hands out rectangles of a page. They stand on shelves, each for those of about one height. */
export class ShelfPacker {
  private readonly rows: RangeAllocator;
  private readonly shelves = new Map<number, { height: number; columns: RangeAllocator }>();

  constructor(
    private readonly pageWidth: number,
    pageHeight: number,
  ) {
    this.rows = new RangeAllocator(pageHeight);
  }

  allocate(width: number, height: number): Rectangle | undefined {
    const tall = shelfHeight(height);
    for (const [top, { height: own, columns }] of this.shelves) {
      if (own === tall && columns.hasRoomFor(width))
        return { left: columns.allocate(width), top, width, height };
    }
    if (width > this.pageWidth || !this.rows.hasRoomFor(tall)) return undefined;
    const columns = new RangeAllocator(this.pageWidth);
    const top = this.rows.allocate(tall);
    this.shelves.set(top, { height: tall, columns });
    return { left: columns.allocate(width), top, width, height };
  }

  release({ left, top, width }: Rectangle): void {
    const shelf = this.shelves.get(top);
    shelf?.columns.release(left, width);
    if (!shelf?.columns.isUnused) return;
    this.rows.release(top, shelf.height);
    this.shelves.delete(top);
  }
}
