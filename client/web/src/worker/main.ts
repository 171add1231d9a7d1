// The worker: all that comes from the server is decoded here, and made ready for the graphics card.
import { decodersReady } from "../codec/mesh_decoder";
import type { Mesh } from "../core/mesh";
import type { TextureLevel, Update } from "../core/messages";
import { packMeshes } from "../draw/packed_mesh";
import { packTexture, type PackedTexture } from "../draw/packed_texture";
import { Connection } from "./connection";
import type { FromWorker, ReadyUpdate, ToWorker } from "./post";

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
async function texelsOf(level: TextureLevel<Uint8Array>): Promise<PackedTexture | undefined> {
  const { width, height, style } = level;
  const bitmap = await decodeImage(level).catch(() => null);
  canvas ??= new OffscreenCanvas(2048, 2048).getContext("2d", { willReadFrequently: true });
  if (!bitmap || !canvas) return undefined;
  canvas.clearRect(0, 0, width, height);
  canvas.drawImage(bitmap, 0, 0);
  bitmap.close();
  return packTexture(canvas.getImageData(0, 0, width, height), style);
}

async function prepare(update: Update<Mesh, Uint8Array>): Promise<[ReadyUpdate, ArrayBuffer[]]> {
  if (update.kind === "nodes") {
    const [deliveries, buffer] = packMeshes(update.deliveries);
    return [{ ...update, deliveries }, [buffer]];
  }
  if (update.kind !== "textures") return [update, []];
  const levels = await Promise.all(
    update.levels.map(async (level) => ({ ...level, texels: await texelsOf(level) })),
  );
  return [{ ...update, levels }, levels.flatMap(({ texels }) => texels?.data.buffer ?? [])];
}

let connection: Connection | undefined;
let hellos = 0;

self.onmessage = ({ data: { settings, request } }: MessageEvent<ToWorker>) => {
  connection ??= new Connection(settings, decodersReady, async (decoded, isWanted) => {
    const [update, transfer] = await prepare(decoded);
    if (isWanted()) self.postMessage({ hellos, update } satisfies FromWorker, { transfer });
  });
  connection.settings = settings;
  if (request.kind === "hello") ++hellos;
  connection.send(request);
};
