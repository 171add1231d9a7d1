import { boundsOf, centreOf, clamp, distance, type Box } from "../core/geometry";
import type { IdSet } from "../core/ids";
import { startsAfresh, type Delivery, type Update } from "../core/messages";
import { gainRadians, type Facing, type Piece } from "../core/piece";
import { isOnHiddenWalls } from "../core/walls";
import { frustumOf, isPerspective, type Projection } from "./camera";
import { runsFacing, type Run } from "./facing_order";
import type { Abilities, Gl, Program } from "./gl";
import { MeshPage, type Extent } from "./mesh_page";

export interface DrawCount {
  objects: number;
  triangles: number;
  batches: number;
}

/** Which of the held pieces to draw: those whose gain is over the tolerance. */
export interface DetailPolicy {
  toleranceRadians: number;
  /** The largest gains come first, while the frame is within this. Bases are always drawn. */
  triangleBudget: number;
  /** Those of the set that is drawn. */
  walls?: IdSet;
}

/** Puts a program in use, whose vertex stage is city.vert. */
export type UseProgram = (hasSkins: boolean, hasSheets: boolean) => Program;

/** A piece in graphics memory. */
interface Slot extends Extent {
  page: MeshPage;
  piece: Piece;
  parent: Slot | undefined;
  bounds: Box;
  facing: Facing;
  facingStarts: Uint32Array | undefined;
  hasSheets: boolean;
  cost: number;
  /** Within one draw: its gain, and what has been decided. */
  gain: number;
  fate: "left out" | "drawn" | "replaced";
}

interface Node {
  id: number;
  /** The base is the first, and a parent comes before its children. */
  slots: Slot[];
  bounds: Box;
}

interface Batch {
  page: MeshPage;
  hasSheets: boolean;
  counts: number[];
  offsets: number[];
}

function runsOf({ facingStarts, bounds, triangles }: Slot, projection: Projection): Run[] {
  return facingStarts && isPerspective(projection)
    ? runsFacing(facingStarts, bounds, projection.origin)
    : [[0, triangles]];
}

/** Decides the fate of each slot. */
function refine(nodes: readonly Node[], projection: Projection, policy: DetailPolicy): void {
  const steps: Slot[] = [];
  let triangles = 0;
  for (const { id, slots } of nodes) {
    for (const slot of slots) {
      const { parent, piece, bounds, facing } = slot;
      slot.fate = parent ? "left out" : "drawn";
      if (parent) {
        slot.gain = Math.min(gainRadians(piece, bounds, facing, projection.origin), parent.gain);
        if (slot.gain <= policy.toleranceRadians) continue;
        if (!policy.walls || !isOnHiddenWalls(id, piece, facing, policy.walls)) steps.push(slot);
      } else if (policy.triangleBudget < Infinity) {
        for (const [, count] of runsOf(slot, projection)) triangles += count;
      }
    }
  }
  if (policy.triangleBudget < Infinity) steps.sort((a, b) => b.gain - a.gain);
  for (const slot of steps) {
    const replaced = slot.piece.replacesParent ? slot.parent : undefined;
    const after = triangles + slot.triangles - (replaced?.triangles ?? 0);
    if (after > policy.triangleBudget || slot.parent?.fate === "left out") continue;
    triangles = after;
    slot.fate = "drawn";
    if (replaced) replaced.fate = "replaced";
  }
}

function batchesOf(nodes: readonly Node[], projection: Projection): Batch[] {
  const batches: Batch[] = [];
  const add = (slot: Slot): void => {
    if (slot.fate !== "drawn") return;
    const { page, hasSheets } = slot;
    let batch = batches.find((other) => other.page === page && other.hasSheets === hasSheets);
    if (!batch) batches.push((batch = { page, hasSheets, counts: [], offsets: [] }));
    for (const [first, count] of runsOf(slot, projection)) {
      batch.counts.push(3 * count);
      batch.offsets.push(12 * (slot.firstTriangle + first));
    }
  };
  // What stands out from a wall goes before the wall.
  for (const { slots } of nodes)
    for (let i = 1; i <= slots.length; ++i) add(slots[i % slots.length]);
  return batches;
}

/** The held meshes, in graphics memory. A frame is one draw call for each page. */
export class MeshPool {
  /** Changes whenever the meshes do. */
  revision = 0;
  /** As the server counts it against the budget. */
  memoryBytes = 0;
  private readonly pages = new Set<MeshPage>();
  private readonly held = new Map<number, Node>();

  constructor(
    private readonly gl: Gl,
    private readonly abilities: Abilities,
    private readonly budgetBytes: number,
  ) {}

  apply(update: Update): void {
    if (startsAfresh(update)) for (const id of this.held.keys()) this.discard(id, 0);
    if (update.kind === "pieces") for (const delivery of update.pieces) this.add(delivery);
    if (update.kind !== "release") return;
    for (const id of update.details) this.discard(id, 1);
    for (const id of update.objects) this.discard(id, 0);
  }

  /** Draws those of `ids` that are held and in the frustum, nearest first. */
  draw(ids: IdSet, projection: Projection, policy: DetailPolicy, use: UseProgram): DrawCount {
    const nodes = this.choose(ids, projection);
    refine(nodes, projection, policy);
    const batches = batchesOf(nodes, projection);
    for (const batch of batches) {
      this.aim(use(batch.page.hasSkins, batch.hasSheets), projection);
      this.drawBatch(batch);
    }
    const indices = batches.flatMap(({ counts }) => counts).reduce((sum, count) => sum + count, 0);
    return { objects: nodes.length, triangles: indices / 3, batches: batches.length };
  }

  private add({ id, cost, piece, mesh }: Delivery): void {
    const { bounds, facing, facingStarts, hasSheets } = mesh;
    // The last page of each kind is half empty, which must be little of the budget.
    const pageBytes = clamp(this.budgetBytes / 32, 256 << 10, 8 << 20);
    const page =
      [...this.pages].find((own) => own.takes(mesh)) ?? new MeshPage(this.gl, mesh, pageBytes);
    const node = this.held.get(id) ?? { id, slots: [], bounds };
    const { firstVertex, vertices, firstTriangle, triangles } = page.store(mesh);
    this.memoryBytes += cost;
    node.slots.push({
      firstVertex,
      vertices,
      firstTriangle,
      triangles,
      page,
      piece,
      cost,
      parent: node.slots.find((slot) => slot.piece.lod === piece.parent),
      bounds,
      facing,
      facingStarts,
      hasSheets,
      gain: Infinity,
      fate: "left out",
    });
    if (node.bounds !== bounds)
      node.bounds = boundsOf([node.bounds.min, node.bounds.max, bounds.min, bounds.max]);
    this.held.set(id, node);
    this.pages.add(page);
    ++this.revision;
  }

  private discard(id: number, slotsKept: number): void {
    for (const slot of this.held.get(id)?.slots.splice(slotsKept) ?? []) {
      slot.page.release(slot);
      this.memoryBytes -= slot.cost;
      if (slot.page.isUnused && this.pages.delete(slot.page)) slot.page.delete();
      ++this.revision;
    }
    if (slotsKept === 0) this.held.delete(id);
  }

  /** The ground goes last, as it is mostly under other things. */
  private choose(ids: IdSet, projection: Projection): Node[] {
    const mayShow = frustumOf(projection);
    const choices: { node: Node; order: number }[] = [];
    for (const id of ids) {
      const node = this.held.get(id);
      if (!node || !mayShow(node.bounds)) continue;
      const { min, max } = node.bounds;
      const isGround = max[2] - min[2] < (max[0] - min[0]) / 50;
      const order = (isGround ? 1e9 : 0) + distance(centreOf(node.bounds), projection.origin);
      choices.push({ node, order });
    }
    return choices.sort((a, b) => a.order - b.order).map(({ node }) => node);
  }

  private aim(program: Program, { origin, rows }: Projection): void {
    const { gl } = this;
    const grid = origin.map((metres) => Math.round(1000 * metres));
    const remainder = origin.map((metres, axis) => metres - grid[axis] / 1000);
    gl.uniform3iv(program.at("grid_origin"), Int32Array.from(grid));
    gl.uniform3fv(program.at("origin_remainder"), remainder);
    gl.uniformMatrix4fv(program.at("projection"), true, rows.flat());
  }

  private drawBatch({ page, hasSheets, counts, offsets }: Batch): void {
    const { gl } = this;
    const { multiDraw } = this.abilities;
    if (hasSheets) gl.disable(gl.CULL_FACE);
    else gl.enable(gl.CULL_FACE);
    gl.bindVertexArray(page.layout);
    const type = gl.UNSIGNED_INT;
    if (multiDraw)
      multiDraw.multiDrawElementsWEBGL(gl.TRIANGLES, counts, 0, type, offsets, 0, counts.length);
    else counts.forEach((count, i) => gl.drawElements(gl.TRIANGLES, count, type, offsets[i]));
  }
}
