import type { PackedMesh } from "../core/messages";
import type { Gl } from "./gl";
import { RangeAllocator } from "./range_allocator";

const wordsEachVertex = (hasSkin: boolean): number => (hasSkin ? 9 : 4);

/** Where a mesh is in its page. */
export interface Extent {
  firstVertex: number;
  vertices: number;
  firstTriangle: number;
  triangles: number;
}

const vertexCount = (mesh: PackedMesh): number =>
  mesh.vertices.length / wordsEachVertex(mesh.hasSkin);

/** A pair of large buffers that many meshes share, so that all are drawn with one call. */
export class MeshPage {
  readonly hasSkins: boolean;
  readonly layout: WebGLVertexArrayObject;
  private readonly buffers: WebGLBuffer[];
  private readonly vertices: RangeAllocator;
  private readonly triangles: RangeAllocator;
  private readonly stride: number;

  /** It has room for `first`, and takes others of its kind, up to about `bytes` in all. */
  constructor(
    private readonly gl: Gl,
    first: PackedMesh,
    bytes: number,
  ) {
    const stride = (this.stride = 4 * wordsEachVertex(first.hasSkin));
    const usual = Math.floor(bytes / (stride + 12));
    const vertices = Math.max(usual, vertexCount(first));
    const triangles = Math.max(usual, first.indices.length / 3);
    this.hasSkins = first.hasSkin;
    this.vertices = new RangeAllocator(vertices);
    this.triangles = new RangeAllocator(triangles);
    this.layout = gl.createVertexArray();
    this.buffers = [gl.createBuffer(), gl.createBuffer()];
    gl.bindVertexArray(this.layout);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers[0]);
    gl.bufferData(gl.ARRAY_BUFFER, stride * vertices, gl.DYNAMIC_DRAW);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.buffers[1]);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, 12 * triangles, gl.DYNAMIC_DRAW);
    for (let i = 0; i < (first.hasSkin ? 5 : 2); ++i) gl.enableVertexAttribArray(i);
    gl.vertexAttribIPointer(0, 3, gl.INT, stride, 0);
    gl.vertexAttribIPointer(1, 4, gl.UNSIGNED_BYTE, stride, 12);
    if (!first.hasSkin) return;
    gl.vertexAttribIPointer(2, 3, gl.INT, stride, 16);
    gl.vertexAttribPointer(3, 3, gl.BYTE, true, stride, 28);
    gl.vertexAttribPointer(4, 4, gl.UNSIGNED_BYTE, true, stride, 32);
  }

  get isUnused(): boolean {
    return this.triangles.isUnused;
  }

  takes(mesh: PackedMesh): boolean {
    return (
      mesh.hasSkin === this.hasSkins &&
      this.vertices.hasRoomFor(vertexCount(mesh)) &&
      this.triangles.hasRoomFor(mesh.indices.length / 3)
    );
  }

  /** WebGL2 cannot draw from a base vertex, so that is added to the mesh's indices. */
  store(mesh: PackedMesh): Extent {
    const { gl } = this;
    const { indices } = mesh;
    const [vertices, triangles] = [vertexCount(mesh), indices.length / 3];
    const firstVertex = this.vertices.allocate(vertices);
    const firstTriangle = this.triangles.allocate(triangles);
    for (let i = 0; i < indices.length; ++i) indices[i] += firstVertex;
    gl.bindVertexArray(this.layout);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers[0]);
    gl.bufferSubData(gl.ARRAY_BUFFER, this.stride * firstVertex, mesh.vertices);
    gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, 12 * firstTriangle, indices);
    return { firstVertex, vertices, firstTriangle, triangles };
  }

  release({ firstVertex, vertices, firstTriangle, triangles }: Extent): void {
    this.vertices.release(firstVertex, vertices);
    this.triangles.release(firstTriangle, triangles);
  }

  delete(): void {
    this.gl.deleteVertexArray(this.layout);
    for (const buffer of this.buffers) this.gl.deleteBuffer(buffer);
  }
}
