import { FIRST_TEXTURE_ID } from "../core/ids";
import { startsAfresh, type TextureLevel, type Update } from "../core/messages";
import { ShelfPacker, type Rectangle } from "./allocators";
import { makeTexture, UNITS, type Gl, type Program } from "./gl";
import type { PackedTexture } from "./packed_texture";

/** The largest texture fits, with its mip levels. */
const PAGE_WIDTH = 4096;
const PAGE_HEIGHT = 2048 + 64;
const MOST_PAGES = 256;
const TABLE_WIDTH = 4096;

interface Place extends Rectangle {
  page: number;
}

/** The held textures. All are in one array of pages, and a table says where, so they add no draw call. */
export class TextureAtlas {
  /** The graphics card has refused more, so some surfaces stay plain. */
  isFull = false;
  private pages: WebGLTexture | null = null;
  private readonly packers: ShelfPacker[] = [];
  private readonly held = new Map<number, Place>();
  /** Two words for each texture. The card has a copy. */
  private entries = new Uint32Array();

  constructor(private readonly gl: Gl) {
    makeTexture(gl, UNITS.table, gl.TEXTURE_2D, gl.NEAREST);
    this.writeEntry(FIRST_TEXTURE_ID, [0, 0]);
  }

  apply(update: Update<unknown, PackedTexture | undefined>): void {
    if (startsAfresh(update)) for (const id of this.held.keys()) this.remove(id);
    if (update.kind === "release") for (const id of update.details) this.remove(id);
    if (update.kind === "textures") for (const level of update.levels) this.add(level);
  }

  /** Sets the uniforms of texture.glsl. The program must be in use. */
  bind(program: Program): void {
    const { gl } = this;
    gl.uniform1i(program.at("pages"), UNITS.pages);
    gl.uniform1i(program.at("table"), UNITS.table);
    gl.uniform1i(program.at("table_entries"), this.entries.length / 2);
    gl.uniform2f(program.at("page_texel"), 1 / PAGE_WIDTH, 1 / PAGE_HEIGHT);
  }

  private add({ id, width, height, style, texels }: TextureLevel<PackedTexture | undefined>): void {
    const { gl } = this;
    this.remove(id);
    const place = texels && this.findRoom(texels);
    if (!texels || !place) return;
    this.held.set(id, place);
    const { left, top, page } = place;
    const box = [left, top, page, place.width, place.height, 1] as const;
    gl.activeTexture(gl.TEXTURE0 + UNITS.pages);
    gl.texSubImage3D(gl.TEXTURE_2D_ARRAY, 0, ...box, gl.RGBA, gl.UNSIGNED_BYTE, texels.data);
    const flags =
      (style.repeatsU ? 1 : 0) | (style.repeatsV ? 2 : 0) | (style.isPhotograph ? 4 : 0);
    this.writeEntry(id, [
      left | (top << 12) | (page << 24),
      width | (height << 12) | ((texels.levels - 1) << 24) | (flags << 28),
    ]);
  }

  private remove(id: number): void {
    const place = this.held.get(id);
    if (!place) return;
    this.held.delete(id);
    this.packers[place.page].release(place);
    this.writeEntry(id, [0, 0]);
  }

  private findRoom({ width, height }: PackedTexture): Place | undefined {
    for (let page = 0; page < this.packers.length || this.addPages(); ++page) {
      const rectangle = this.packers[page].allocate(width, height);
      if (rectangle) return { ...rectangle, page };
    }
    return undefined;
  }

  /** An array cannot grow, so the pages move to a larger one. */
  private addPages(): boolean {
    if (this.isFull) return false;
    const { gl } = this;
    const before = this.packers.length;
    const count = Math.min(before + 1 + Math.floor(before / 3), MOST_PAGES);
    gl.getError();
    const larger = makeTexture(gl, UNITS.pages, gl.TEXTURE_2D_ARRAY, gl.LINEAR);
    gl.texStorage3D(gl.TEXTURE_2D_ARRAY, 1, gl.SRGB8_ALPHA8, PAGE_WIDTH, PAGE_HEIGHT, count);
    this.isFull = count === before || gl.getError() !== gl.NO_ERROR;
    if (this.isFull) {
      gl.deleteTexture(larger);
      gl.bindTexture(gl.TEXTURE_2D_ARRAY, this.pages);
      return false;
    }
    const reader = gl.createFramebuffer();
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, reader);
    for (let page = 0; page < before; ++page) {
      gl.framebufferTextureLayer(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, this.pages, 0, page);
      gl.copyTexSubImage3D(gl.TEXTURE_2D_ARRAY, 0, 0, 0, page, 0, 0, PAGE_WIDTH, PAGE_HEIGHT);
    }
    gl.deleteFramebuffer(reader);
    gl.deleteTexture(this.pages);
    this.pages = larger;
    while (this.packers.length < count) this.packers.push(new ShelfPacker(PAGE_WIDTH, PAGE_HEIGHT));
    return true;
  }

  private writeEntry(id: number, entry: [number, number]): void {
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
    this.entries.set(entry, 2 * index);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, column, row, 1, 1, ...format, this.entries, 2 * index);
  }
}
