// The worker: all that comes from the server is decoded here, and made ready for the graphics card.
import type { PackedTexture, TextureLevel, Update } from "../core/messages";
import { UpdateDecoder, type Decoded } from "../core/update_decoder";
import { Instance } from "../wasm/call";
import { Decoder } from "../wasm/decoder";
import { Connection } from "./connection";
import type { FromWorker, ToWorker } from "./post";

let canvas: OffscreenCanvasRenderingContext2D | null = null;

/**
 * A Blob costs a millisecond to make and read, and a view from the air has 20,000 tiny images.
 * ImageDecoder needs none, but only secure pages have it.
 */
async function decodeImage(level: TextureLevel<Uint8Array>): Promise<ImageBitmap | VideoFrame> {
  const { width, height, texels } = level;
  const TINY = 128 * 128;
  const type = "image/webp";
  const options = { colorSpaceConversion: "none" } as const;
  if (width * height > TINY || !("ImageDecoder" in self))
    return createImageBitmap(new Blob([texels.slice()], { type }), options);
  const decoder = new ImageDecoder({ data: texels, type, ...options });
  try {
    return (await decoder.decode()).image;
  } finally {
    decoder.close();
  }
}

/** An image that the browser cannot decode leaves its surface plain. */
async function texelsOf(
  level: TextureLevel<Uint8Array>,
  codec: Decoder,
): Promise<PackedTexture | undefined> {
  const { width, height, style } = level;
  const bitmap = await decodeImage(level).catch(() => null);
  canvas ??= new OffscreenCanvas(256, 256).getContext("2d", { willReadFrequently: true });
  if (!bitmap || !canvas) return undefined;
  if (canvas.canvas.width < width) canvas.canvas.width = width;
  if (canvas.canvas.height < height) canvas.canvas.height = height;
  canvas.clearRect(0, 0, width, height);
  canvas.drawImage(bitmap, 0, 0);
  bitmap.close();
  return codec.packTexture(canvas.getImageData(0, 0, width, height), style);
}

async function prepare(update: Decoded, codec: Decoder): Promise<[Update, ArrayBuffer[]]> {
  if (update.kind === "pieces") return [update, [update.pieces]];
  if (update.kind !== "textures") return [update, []];
  const levels = await Promise.all(
    update.levels.map(async (level) => ({ ...level, texels: await texelsOf(level, codec) })),
  );
  return [{ ...update, levels }, levels.flatMap(({ texels }) => texels?.data.buffer ?? [])];
}

function start({ module, settings, queueBytes }: Extract<ToWorker, { kind: "start" }>): void {
  const codec = new Decoder(new Instance(module));
  let hellos = 0;
  let waitingBytes = 0;
  let onTaken: (() => void) | undefined;
  // While the page is behind, no more frames are acknowledged, and the server soon stops.
  const connection = new Connection(
    settings,
    new UpdateDecoder(codec),
    async (decoded, isWanted) => {
      const [update, transfer] = await prepare(decoded, codec);
      const total = transfer.reduce((sum, buffer) => sum + buffer.byteLength, 0);
      const memoryBytes = Math.min(total, queueBytes); // One that is larger goes through alone.
      while (waitingBytes + memoryBytes > queueBytes)
        await new Promise<void>((resolve) => (onTaken = resolve));
      if (!isWanted()) return;
      waitingBytes += memoryBytes;
      self.postMessage({ hellos, update, memoryBytes } satisfies FromWorker, { transfer });
    },
  );
  self.onmessage = ({ data }: MessageEvent<ToWorker>) => {
    if (data.kind === "taken") {
      waitingBytes -= data.memoryBytes;
      onTaken?.();
    } else if (data.kind === "request") {
      connection.settings = data.settings;
      if (data.request.kind === "hello") ++hellos;
      connection.send(data.request);
    }
  };
}

self.onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") start(data);
};
