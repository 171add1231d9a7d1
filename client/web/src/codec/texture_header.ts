import type { TextureLevel } from "../core/messages";
import { ByteReader } from "./byte_reader";
import { joined, type PackedPiece } from "./packed";

export const MAX_TEXTURE_SIDE = 2048;

/** From a file's first chunk, of any of its three kinds (RFC 9649). Zero if it is none of those. */
export function webpSize(file: Uint8Array): [number, number] {
  if (file.length < 30) return [0, 0];
  const view = new DataView(file.buffer, file.byteOffset);
  const bitsAt = (offset: number): number => view.getUint32(offset, true);
  switch (String.fromCharCode(...file.subarray(12, 16))) {
    case "VP8 ":
      return [bitsAt(26) & 0x3fff, (bitsAt(26) >> 16) & 0x3fff];
    case "VP8L":
      return [1 + (bitsAt(21) & 0x3fff), 1 + ((bitsAt(21) >> 14) & 0x3fff)];
    case "VP8X":
      return [1 + (bitsAt(23) >>> 8), 1 + (bitsAt(26) >>> 8)];
    default:
      return [0, 0];
  }
}

/** Gives a simple lossy file its header back, as proto/pieces.md says. */
function readAbridged(reader: ByteReader, beginsAsUsual: boolean): Uint8Array {
  const [width, height, firstPartitionBytes] = [reader.varint(), reader.varint(), reader.varint()];
  const start = beginsAsUsual ? "\x02\x00\x34\x25\xa4\x00\x03" : "";
  const header = `RIFF....WEBPVP8 .......\x9d\x01\x2a....${start}`;
  const file = joined(
    Uint8Array.from(header, (letter) => letter.charCodeAt(0)),
    reader.bytes(),
  );
  const view = new DataView(file.buffer);
  view.setUint32(4, file.length - 8, true);
  view.setUint32(16, file.length - 20, true);
  view.setUint8(20, (firstPartitionBytes << 5) | 0x10);
  view.setUint16(21, firstPartitionBytes >> 3, true);
  view.setUint16(26, width, true);
  view.setUint16(28, height, true);
  return file;
}

/** Its size is checked, so its file is safe to hand to the browser. */
export function readTextureLevel({ id, rung, bytes }: PackedPiece): TextureLevel<Uint8Array> {
  const reader = new ByteReader(bytes, "a texture");
  const flags = reader.byte();
  const texels = flags & 8 ? readAbridged(reader, (flags & 16) !== 0) : reader.bytes();
  const [width, height] = webpSize(texels);
  reader.require(texels.length === 0 || width * height > 0);
  reader.require(Math.max(width, height) <= MAX_TEXTURE_SIDE);
  const style = {
    repeatsU: (flags & 1) !== 0,
    repeatsV: (flags & 2) !== 0,
    isPhotograph: (flags & 4) !== 0,
  };
  const cost = Math.floor((16 * width * height) / 3) + 256;
  return { id, rung, style, width, height, cost, texels };
}
