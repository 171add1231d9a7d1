import type { Instance, Results } from "../wasm/call";
import type { Abilities, Gl, Program } from "./gl";

export interface DrawCount {
  objects: number;
  triangles: number;
  batches: number;
}

/** Puts a program in use, whose vertex stage is city.vert. */
export type UseProgram = (hasSkins: boolean, hasSheets: boolean) => Program;

interface Page {
  buffer: WebGLBuffer;
  attributes: WebGLVertexArrayObject;
}

/** The places in MeshLayout::Content. */
const [SKINNED_VERTICES, INDICES] = [1, 2];

/** The held meshes, in graphics memory. client/graphics/mesh_layout.h says where, and what to draw. */
export class MeshPool {
  private readonly pages = new Map<number, Page>();

  constructor(
    private readonly gl: Gl,
    private readonly abilities: Abilities,
    private readonly wasm: Instance,
  ) {}

  /** Takes up the update that the client core had last. */
  update(): void {
    const { gl, pages } = this;
    const out = this.wasm.call("update_meshes");
    for (const number of out.list(Uint32Array)) {
      gl.deleteBuffer(pages.get(number)?.buffer ?? null);
      gl.deleteVertexArray(pages.get(number)?.attributes ?? null);
      pages.delete(number);
    }
    while (!out.isAtEnd) {
      const [number, content, bytes] = [out.number(), out.number(), out.number()];
      const target = content === INDICES ? gl.ELEMENT_ARRAY_BUFFER : gl.ARRAY_BUFFER;
      const page = pages.get(number) ?? this.makePage(target, content === SKINNED_VERTICES, bytes);
      pages.set(number, page);
      gl.bindBuffer(target, page.buffer);
      gl.bufferSubData(target, out.number(), out.list(Uint8Array));
    }
  }

  /** `list` is a DrawList. */
  draw(list: Results, use: UseProgram): DrawCount {
    const { gl, pages } = this;
    const { multiDraw } = this.abilities;
    const count = { objects: list.number(), triangles: list.number(), batches: list.number() };
    const gridOrigin = list.list(Int32Array);
    const [remainder, projection] = [list.list(Float32Array), list.list(Float32Array)];
    while (!list.isAtEnd) {
      gl.bindVertexArray(pages.get(list.number())?.attributes ?? null);
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, pages.get(list.number())?.buffer ?? null);
      const [hasSkins, hasSheets] = [list.flag(), list.flag()];
      const program = use(hasSkins, hasSheets);
      gl.uniform3iv(program.at("grid_origin"), gridOrigin);
      gl.uniform3fv(program.at("origin_remainder"), remainder);
      gl.uniformMatrix4fv(program.at("projection"), false, projection);
      if (hasSheets) gl.disable(gl.CULL_FACE);
      else gl.enable(gl.CULL_FACE);
      const [counts, offsets] = [list.list(Int32Array), list.list(Int32Array)];
      const type = gl.UNSIGNED_INT;
      if (multiDraw)
        multiDraw.multiDrawElementsWEBGL(gl.TRIANGLES, counts, 0, type, offsets, 0, counts.length);
      else counts.forEach((indices, i) => gl.drawElements(gl.TRIANGLES, indices, type, offsets[i]));
    }
    return count;
  }

  /** Vertices are as client/graphics/packed_mesh.h has them. */
  private makePage(target: number, hasSkins: boolean, bytes: number): Page {
    const { gl } = this;
    const page = { buffer: gl.createBuffer(), attributes: gl.createVertexArray() };
    gl.bindVertexArray(page.attributes);
    gl.bindBuffer(target, page.buffer);
    gl.bufferData(target, bytes, gl.DYNAMIC_DRAW);
    if (target !== gl.ARRAY_BUFFER) return page;
    const stride = hasSkins ? 36 : 16;
    for (let i = 0; i < (hasSkins ? 5 : 2); ++i) gl.enableVertexAttribArray(i);
    gl.vertexAttribIPointer(0, 3, gl.INT, stride, 0);
    gl.vertexAttribIPointer(1, 4, gl.UNSIGNED_BYTE, stride, 12);
    if (!hasSkins) return page;
    gl.vertexAttribIPointer(2, 3, gl.INT, stride, 16);
    gl.vertexAttribPointer(3, 3, gl.BYTE, true, stride, 28);
    gl.vertexAttribPointer(4, 4, gl.UNSIGNED_BYTE, true, stride, 32);
    return page;
  }
}
