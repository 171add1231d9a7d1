// How the page calls C++. A call's arguments and its results are each a row of 8-byte slots, which
// both sides go through in the same order. wasm/call.h is the other side.
import type { Box, Vec3 } from "../core/geometry";

export type Argument = number | boolean | bigint | ArrayBufferView | readonly Argument[];

/** A flag, and then the value if there is one. */
export const optional = (value: Argument | undefined): Argument =>
  value !== undefined && [true, value];

interface ListType<List> {
  new (buffer: ArrayBuffer, offset: number, length: number): List;
  BYTES_PER_ELEMENT: number;
}

const slotsFor = (bytes: number): number => Math.ceil(bytes / 8);

export class Results {
  private readonly numbers: Float64Array;
  private next = 1;

  /** The `buffer` is its own, so it can be handed to another thread at no cost. */
  constructor(readonly buffer: ArrayBuffer) {
    this.numbers = new Float64Array(buffer);
  }

  get isAtEnd(): boolean {
    return this.next === this.numbers.length;
  }

  number(): number {
    return this.numbers[this.next++];
  }

  flag(): boolean {
    return this.number() !== 0;
  }

  bits(): bigint {
    return this.view(BigUint64Array, 8)[0];
  }

  point(): Vec3 {
    return [this.number(), this.number(), this.number()];
  }

  box(): Box {
    return { min: this.point(), max: this.point() };
  }

  /** It is a part of the buffer, so copy one that is to be kept. */
  list<List>(type: ListType<List>): List {
    return this.view(type, this.number());
  }

  /** All the rest. */
  each<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.isAtEnd) items.push(read());
    return items;
  }

  private view<List>(type: ListType<List>, bytes: number): List {
    const offset = 8 * this.next;
    this.next += slotsFor(bytes);
    return new type(this.buffer, offset, bytes / type.BYTES_PER_ELEMENT);
  }
}

interface Exports extends WebAssembly.Exports {
  memory: WebAssembly.Memory;
  __stack_pointer: WebAssembly.Global<"i32">;
  _initialize: () => void;
  arguments: (slots: number) => number;
  results: () => number;
}

/** One instance of the module, with a memory of its own. */
export class Instance {
  private readonly exports: Exports;

  constructor(module: WebAssembly.Module) {
    const fail = (text: number, size: number): never => {
      const bytes = new Uint8Array(this.exports.memory.buffer, text >>> 0, size);
      throw new Error(new TextDecoder().decode(bytes));
    };
    this.exports = new WebAssembly.Instance(module, { page: { fail } }).exports as Exports;
    this.exports._initialize();
  }

  /** Throws an Error if the C++ does. */
  call(name: string, ...args: Argument[]): Results {
    const { exports } = this;
    const stack = exports.__stack_pointer.value;
    try {
      this.write((args as unknown[]).flat(5) as Exclude<Argument, readonly Argument[]>[]);
      (exports[name] as () => void)();
    } finally {
      exports.__stack_pointer.value = stack;
    }
    const start = exports.results() >>> 0;
    const { buffer } = exports.memory;
    return new Results(buffer.slice(start, start + 8 * new Float64Array(buffer, start, 1)[0]));
  }

  private write(args: Exclude<Argument, readonly Argument[]>[]): void {
    const sizes = args.map((x) => 1 + (typeof x === "object" ? slotsFor(x.byteLength) : 0));
    let at = this.exports.arguments(sizes.reduce((sum, size) => sum + size, 0)) >>> 0;
    const memory = new DataView(this.exports.memory.buffer);
    args.forEach((x, i) => {
      if (typeof x === "bigint") memory.setBigUint64(at, x, true);
      else memory.setFloat64(at, typeof x === "object" ? x.byteLength : Number(x), true);
      if (typeof x === "object")
        new Uint8Array(memory.buffer).set(
          new Uint8Array(x.buffer, x.byteOffset, x.byteLength),
          at + 8,
        );
      at += 8 * sizes[i];
    });
  }
}
