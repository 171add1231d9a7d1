import type { Vec3 } from "../core/geometry";
import { FIRST_TEXTURE_ID, isTexture } from "../core/ids";
import { startsAfresh, type PackedTexture, type TextureLevel, type Update } from "../core/messages";
import { AtlasLayout, type Move, type Place } from "../wasm/atlas_layout";
import { Instance } from "../wasm/call";
import { Decoder, type Image } from "../wasm/decoder";
import { compiled } from "../wasm/module";
import { makeTexture, UNITS, type Gl, type Program } from "./gl";

const TABLE_WIDTH = 4096;

/** Its second mip level, which lies within a border beside the first. None if it has only one. */
function secondLevelOf({ width: stride, data, description }: PackedTexture): Image | undefined {
  if (((description >> 24) & 15) === 0) return undefined;
  const full = [description & 0xfff, (description >> 12) & 0xfff];
  const [width, height] = full.map((side) => Math.max(side >> 1, 1));
  const level = new Uint8Array(4 * width * height);
  for (let y = 0; y < height; ++y) {
    const start = 4 * ((y + 1) * stride + full[0] + 3);
    level.set(data.subarray(start, start + 4 * width), 4 * width * y);
  }
  return { width, height, data: level };
}

/**
 * The held textures. All are in one array of pages, and a table says where, so they add no draw
 * call. The array has the size that the server has set aside for it.
 */
export class TextureAtlas {
  /** The graphics card has refused more, so some surfaces stay blurred. */
  isFull = false;
  private readonly wasm = new Instance(compiled());
  private readonly layout = new AtlasLayout(this.wasm);
  private size: Vec3 = [0, 0, 0];
  private pages: WebGLTexture | null = null;
  /** Two words for each texture. The card has a copy. */
  private entries = new Uint32Array();

  constructor(private readonly gl: Gl) {
    makeTexture(gl, UNITS.table, gl.TEXTURE_2D, gl.NEAREST);
    this.writeEntry(FIRST_TEXTURE_ID, 0, 0);
  }

  get memoryBytes(): number {
    return this.size.reduce((bytes, side) => bytes * side, 4);
  }

  apply(update: Update): void {
    if (startsAfresh(update)) this.resize(0);
    if (update.kind === "textures") for (const level of update.levels) this.add(level);
    if (update.kind !== "release") return;
    for (const id of update.details) if (isTexture(id)) this.remove(id);
    if (update.textureRoom !== undefined) this.resize(update.textureRoom);
  }

  /** Sets the uniforms of texture.glsl. The program must be in use. */
  bind(program: Program): void {
    const { gl } = this;
    gl.uniform1i(program.at("pages"), UNITS.pages);
    gl.uniform1i(program.at("table"), UNITS.table);
    gl.uniform1i(program.at("table_entries"), this.entries.length / 2);
    gl.uniform2f(program.at("page_texel"), 1 / (this.size[0] || 1), 1 / (this.size[1] || 1));
  }

  /** One that there is no room for is held at a coarser level. */
  private add({ id, style, texels }: TextureLevel<PackedTexture | undefined>): void {
    const { gl, layout } = this;
    this.remove(id);
    while (texels) {
      const { width, height, description, data } = texels;
      let place = layout.add(id, width, height);
      while (!place && this.compact(width, height)) place = layout.add(id, width, height);
      if (place) {
        this.usePages(this.pages);
        gl.texSubImage3D(
          gl.TEXTURE_2D_ARRAY,
          0,
          ...place.corner,
          width,
          height,
          1,
          gl.RGBA,
          gl.UNSIGNED_BYTE,
          data,
        );
        return this.writeEntry(id, place.address, description);
      }
      const coarser = secondLevelOf(texels);
      texels = coarser && new Decoder(this.wasm).packTexture(coarser, style);
    }
  }

  private remove(id: number): void {
    if (!this.entries[2 * (id - FIRST_TEXTURE_ID) + 1]) return;
    this.layout.remove(id);
    this.writeEntry(id, 0, 0);
  }

  /** An array cannot change its size, so the textures move to another. */
  private resize(roomBytes: number): void {
    const size = this.layout.sizeFor(roomBytes);
    const pages = size[2] > 0 ? this.makeArray(size) : null;
    this.isFull = size[2] > 0 && !pages;
    if (this.isFull) return;
    const old = this.pages;
    [this.pages, this.size] = [pages, size];
    this.carryOut(this.layout.resize(roomBytes), old);
  }

  private compact(width: number, height: number): boolean {
    const { band, moves } = this.layout.compact(width, height);
    if (moves.length === 0) return false;
    const aside = this.makeArray([band.width, band.height, 1]);
    if (aside)
      this.copy(this.pages, aside, [{ from: band.corner, to: { ...band, corner: [0, 0, 0] } }]);
    this.carryOut(moves, aside);
    return true;
  }

  /** It deletes the array that they are from. Without one, they are lost. */
  private carryOut(moves: Move[], from: WebGLTexture | null): void {
    const kept = from ? moves.filter(({ to }) => to.width > 0) : [];
    this.copy(from, this.pages, kept);
    this.gl.deleteTexture(from);
    for (const { id, to } of moves) {
      if (from && to.width > 0)
        this.writeEntry(id, to.address, this.entries[2 * (id - FIRST_TEXTURE_ID) + 1]);
      else this.remove(id);
    }
  }

  private copy(
    from: WebGLTexture | null,
    to: WebGLTexture | null,
    moves: { from: Vec3; to: Place }[],
  ): void {
    const { gl } = this;
    const reader = gl.createFramebuffer();
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, reader);
    this.usePages(to);
    let attached = -1;
    for (const {
      from: [x, y, page],
      to: place,
    } of moves) {
      if (page !== attached)
        gl.framebufferTextureLayer(
          gl.READ_FRAMEBUFFER,
          gl.COLOR_ATTACHMENT0,
          from,
          0,
          (attached = page),
        );
      gl.copyTexSubImage3D(
        gl.TEXTURE_2D_ARRAY,
        0,
        ...place.corner,
        x,
        y,
        place.width,
        place.height,
      );
    }
    gl.deleteFramebuffer(reader);
  }

  /** Null if the graphics card has no room. */
  private makeArray(size: Vec3): WebGLTexture | null {
    const { gl } = this;
    gl.getError();
    const array = makeTexture(gl, UNITS.pages, gl.TEXTURE_2D_ARRAY, gl.LINEAR);
    gl.texStorage3D(gl.TEXTURE_2D_ARRAY, 1, gl.SRGB8_ALPHA8, ...size);
    const isMade = gl.getError() === gl.NO_ERROR;
    if (!isMade) gl.deleteTexture(array);
    this.usePages(this.pages);
    return isMade ? array : null;
  }

  private usePages(array: WebGLTexture | null): void {
    this.gl.activeTexture(this.gl.TEXTURE0 + UNITS.pages);
    this.gl.bindTexture(this.gl.TEXTURE_2D_ARRAY, array);
  }

  private writeEntry(id: number, address: number, description: number): void {
    const { gl } = this;
    const index = id - FIRST_TEXTURE_ID;
    const [column, row] = [index % TABLE_WIDTH, Math.floor(index / TABLE_WIDTH)];
    const format = [gl.RG_INTEGER, gl.UNSIGNED_INT] as const;
    gl.activeTexture(gl.TEXTURE0 + UNITS.table);
    if (2 * index >= this.entries.length) {
      const rows = 2 ** (32 - Math.clz32(row));
      const larger = new Uint32Array(2 * TABLE_WIDTH * rows);
      larger.set(this.entries);
      this.entries = larger;
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RG32UI, TABLE_WIDTH, rows, 0, ...format, larger);
    }
    this.entries.set([address, description], 2 * index);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, column, row, 1, 1, ...format, this.entries, 2 * index);
  }
}
