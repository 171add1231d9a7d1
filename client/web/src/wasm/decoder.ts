// The C++ codec. wasm/decoder_calls.cpp is the other side.
import type { IdSet } from "../core/ids";
import type { NodeCounts, PackedTexture, TextureLevel, TextureStyle } from "../core/messages";
import type { Instance } from "./call";

/** sRGB with straight alpha, from the top left. */
export interface Image {
  width: number;
  height: number;
  data: Uint8Array | Uint8ClampedArray;
}

/** Each throws an Error if its bytes are malformed. */
export class Decoder {
  constructor(private readonly wasm: Instance) {}

  useDictionary(bytes: Uint8Array): void {
    this.wasm.call("read_dictionary", bytes);
  }

  /** Only the C++ of the page's own thread reads it. */
  pieces(bytes: Uint8Array, { objectCount, groupCount }: NodeCounts): ArrayBuffer {
    return this.wasm.call("read_pieces", objectCount, groupCount, bytes).buffer;
  }

  /** Their texels are WebP files, of a size that is safe to hand to the browser. */
  levels(pieces: Uint8Array, offset: number, isUnfinished: boolean): TextureLevel<Uint8Array>[] {
    const out = this.wasm.call("read_levels", offset, isUnfinished, pieces);
    return out.each(() => ({
      id: out.number(),
      lod: out.number(),
      width: out.number(),
      height: out.number(),
      style: { repeatsU: out.flag(), repeatsV: out.flag(), isPhotograph: out.flag() },
      texels: out.list(Uint8Array),
    }));
  }

  /** That it is such a file. */
  checkImage(webp: Uint8Array): void {
    this.wasm.call("check_image", webp);
  }

  packTexture({ width, height, data }: Image, style: TextureStyle): PackedTexture {
    const flags = [style.repeatsU, style.repeatsV, style.isPhotograph];
    const out = this.wasm.call("pack_texture", width, height, flags, data);
    const facts = { width: out.number(), height: out.number(), description: out.number() };
    return { ...facts, data: out.list(Uint8Array) };
  }

  /** Of nodes and textures. */
  ids(bytes: Uint8Array, { objectCount, groupCount }: NodeCounts): IdSet {
    return this.wasm.call("read_ids", objectCount, groupCount, bytes).list(Uint32Array);
  }

  path(bytes: Uint8Array): Float64Array {
    return this.wasm.call("read_path", bytes).list(Float64Array);
  }
}
