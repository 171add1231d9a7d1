// A texture with its mip levels, as one rectangle of the atlas. texture.glsl reads it.
//
//     +-----------+-----+      Each level has a border of one texel, so that filtering never
//     |           |  1  |      reaches another's.
//     |     0     +--+--+
//     |           |2 |
//     +-----------+--+
import { clamp } from "../core/geometry";
import type { TextureStyle } from "../core/messages";

/** sRGB with straight alpha, from the top left. */
export interface Image {
  width: number;
  height: number;
  data: Uint8ClampedArray<ArrayBuffer>;
}

export interface PackedTexture extends Image {
  levels: number;
}

const LINEAR_STEPS = 8191;
const LINEAR = Float32Array.from({ length: 256 }, (_, i) =>
  i / 255 <= 0.04045 ? i / 255 / 12.92 : ((i / 255 + 0.055) / 1.055) ** 2.4,
);
const SRGB = Uint8ClampedArray.from({ length: LINEAR_STEPS + 1 }, (_, i) => {
  const x = i / LINEAR_STEPS;
  return 255 * (x <= 0.0031308 ? 12.92 * x : 1.055 * x ** (1 / 2.4) - 0.055);
});

const blank = (width: number, height: number): Image => ({
  width,
  height,
  data: new Uint8ClampedArray(4 * width * height),
});

/** Each texel is the mean, in linear light, of the area that it covers. What is clear counts least. */
function halved({ width, height, data }: Image): Image {
  const result = blank(Math.max(width >> 1, 1), Math.max(height >> 1, 1));
  const across = width / result.width;
  const down = height / result.height;
  for (let at = 0, y = 0; y < result.height; ++y) {
    for (let x = 0; x < result.width; ++x, at += 4) {
      let [red, green, blue, total] = [0, 0, 0, 0];
      for (let row = Math.floor(y * down); row < Math.min((y + 1) * down, height); ++row) {
        const tall = Math.min((y + 1) * down, row + 1) - Math.max(y * down, row);
        for (
          let column = Math.floor(x * across);
          column < Math.min((x + 1) * across, width);
          ++column
        ) {
          const wide = Math.min((x + 1) * across, column + 1) - Math.max(x * across, column);
          const old = 4 * (row * width + column);
          const weight = tall * wide * (data[old + 3] + 1e-3);
          red += weight * LINEAR[data[old]];
          green += weight * LINEAR[data[old + 1]];
          blue += weight * LINEAR[data[old + 2]];
          total += weight;
        }
      }
      result.data[at] = SRGB[Math.round((LINEAR_STEPS * red) / total)];
      result.data[at + 1] = SRGB[Math.round((LINEAR_STEPS * green) / total)];
      result.data[at + 2] = SRGB[Math.round((LINEAR_STEPS * blue) / total)];
      result.data[at + 3] = Math.floor(total / (across * down) + 0.9);
    }
  }
  return result;
}

/** A canvas makes clear texels black, which filtering would show. They take a coarser level's colour. */
function colourWhatIsClear({ width, height, data }: Image, coarser: Image): void {
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] > 0) continue;
    const x = Math.floor((((at / 4) % width) * coarser.width) / width);
    const y = Math.floor((Math.floor(at / 4 / width) * coarser.height) / height);
    for (let i = 0; i < 3; ++i) data[at + i] = coarser.data[4 * (y * coarser.width + x) + i];
  }
}

/** The border goes on from the opposite edge if the texture repeats, and otherwise from the same. */
function paste(image: Image, style: TextureStyle, page: Image, left: number, top: number): void {
  const { width, height } = image;
  const [from, to] = [image, page].map(({ data }) => new Uint32Array(data.buffer));
  const within = (i: number, count: number, repeats: boolean): number =>
    repeats ? (i + count) % count : clamp(i, 0, count - 1);
  for (let y = -1; y <= height; ++y) {
    const row = width * within(y, height, style.repeatsV);
    const start = (top + 1 + y) * page.width + left + 1;
    to.set(from.subarray(row, row + width), start);
    to[start - 1] = from[row + within(-1, width, style.repeatsU)];
    to[start + width] = from[row + within(width, width, style.repeatsU)];
  }
}

export function packTexture(image: Image, style: TextureStyle): PackedTexture {
  const { width, height } = image;
  const mips = [image];
  // Down to where the shorter side would be under half a texel.
  const span = Math.min(2 * Math.min(width, height), Math.max(width, height));
  while (span >> mips.length > 0) mips.push(halved(mips[mips.length - 1]));
  for (let i = mips.length - 1; i > 0; --i) colourWhatIsClear(mips[i - 1], mips[i]);

  const corners = mips.map((_, i) =>
    i === 0 ? [0, 0] : [width + 2, height - (height >> (i - 1)) + 3 * (i - 1)],
  );
  const packed = blank(
    Math.max(...mips.map((mip, i) => corners[i][0] + mip.width + 2)),
    Math.max(...mips.map((mip, i) => corners[i][1] + mip.height + 2)),
  );
  mips.forEach((mip, i) => paste(mip, style, packed, corners[i][0], corners[i][1]));
  return { ...packed, levels: mips.length };
}
