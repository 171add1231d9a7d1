import { boxAbout, boxContains, distanceToBox, intersection, planDistance } from "./geometry";
import type { Box, Vec3 } from "./geometry";
import { hasId, idSetOf, isGroup, symmetricDifference, type IdSet } from "./ids";
import type { CellSet, Delivery, InstantSet, Neighbourhood, Refinement } from "./messages";
import { startsAfresh, type Resume, type Revision, type Update } from "./messages";

/** All that can be seen from a region. */
export interface VisibleSet {
  readonly handle: number;
  readonly region: Box;
  readonly ids: IdSet;
  /** How many of them have yet to arrive. */
  missing: number;
  /** Set for an ε-set, which holds only in this part of `region`. */
  readonly neighbourhood?: Neighbourhood;
  /** Of an ε-set, as in walls.ts. */
  readonly walls?: IdSet;
  /** It is coarser than was asked for. */
  readonly isPreview: boolean;
}

const MAX_SETS = 1024;
const MAX_IDS = 1 << 27;
/** The one before serves until the newest is complete. */
const INSTANT_SETS_KEPT = 2;

export function isInNeighbourhood({ centre, epsilonM, climbM }: Neighbourhood, p: Vec3): boolean {
  return planDistance(p, centre) <= epsilonM && Math.abs(p[2] - centre[2]) <= climbM;
}

function holdsAt({ region, neighbourhood }: VisibleSet, eye: Vec3): boolean {
  return boxContains(region, eye) && (!neighbourhood || isInNeighbourhood(neighbourhood, eye));
}

/** The first of those whose rank comes first, as words do in a dictionary. */
function best(sets: VisibleSet[], rankOf: (set: VisibleSet) => number[]): VisibleSet | undefined {
  const order = (a: number[], b: number[]): number => a.map((x, i) => x - b[i]).find(Boolean) ?? 0;
  return sets.sort((a, b) => order(rankOf(a), rankOf(b))).at(0);
}

/**
 * Which sets and pieces a client has. It mirrors the server's account, and forgets only what the
 * server releases. Recorded conversations hold it to client/core/holdings.h.
 */
export class Holdings {
  cells: VisibleSet[] = [];
  /** The newest first. */
  instantSets: VisibleSet[] = [];
  /** The cost of each base that is held. */
  readonly bases = new Map<number, number>();
  /** Of the nodes of which more is held, and of textures. */
  readonly refinements = new Map<number, Refinement>();
  /** As the server counts it against the budget. */
  memoryBytes = 0;
  awaitsDetail = false;
  private ladder = 0n;
  private revision: Revision | undefined;

  /** Whether the server sends pieces. */
  get hasLadder(): boolean {
    return this.ladder !== 0n;
  }

  private get sets(): VisibleSet[] {
    return [...this.instantSets, ...this.cells];
  }

  /** Throws an Error if the update contradicts what came before. */
  apply(update: Update): void {
    if (startsAfresh(update)) this.forget();
    switch (update.kind) {
      case "welcome":
        this.ladder = update.ladder;
        this.awaitsDetail = false;
        return this.takeUp(update.revision);
      case "sceneChanged":
        return this.takeUp(update.revision);
      case "cellSet":
        return this.addCell(update);
      case "instantSet":
        return this.addInstantSet(update);
      case "nodes":
        return this.addPieces(update.deliveries);
      case "textures":
        for (const { id, rung, cost } of update.levels)
          this.setRefinement(id, { rungs: 1n << BigInt(rung), cost });
        return;
      case "release":
        return this.release(update.handles, update.objects, update.details);
      case "detailStatus":
        this.awaitsDetail = update.pending > 0;
    }
  }

  /** The next server will be told of nothing. */
  forget(): void {
    this.cells = [];
    this.instantSets = [];
    this.bases.clear();
    this.refinements.clear();
    this.memoryBytes = 0;
    this.revision = undefined;
  }

  /** What to tell the next server. Nothing before the first Welcome. */
  report(): Resume | undefined {
    if (!this.revision) return undefined;
    const refinements = [...this.refinements].sort(([a], [b]) => a - b);
    return {
      revision: this.revision,
      ladder: this.ladder,
      objects: idSetOf(this.bases.keys()),
      details: Uint32Array.from(refinements, ([id]) => id),
      refinements: refinements.map(([, refinement]) => refinement),
      handles: this.cells.map(({ handle }) => handle),
    };
  }

  /** Of the sets that hold at `eye` and lack nothing: one that is no preview, and the smallest. */
  completeSetAt(eye: Vec3): VisibleSet | undefined {
    const sets = this.sets.filter((set) => set.missing === 0 && holdsAt(set, eye));
    return best(sets, (set) => [Number(set.isPreview), set.ids.length]);
  }

  /** The newest cell that contains `eye`, a preview only for want of another. */
  cellAt(eye: Vec3): VisibleSet | undefined {
    const cells = this.cells.filter((cell) => holdsAt(cell, eye));
    return cells.filter((cell) => !cell.isPreview).at(-1) ?? cells.at(0);
  }

  /** While no set is complete: every held object, and the held groups of the nearest set. */
  allToDraw(eye: Vec3): IdSet {
    const nearest = best(this.sets, ({ missing, region, isPreview }) =>
      [missing > 0, distanceToBox(region, eye), isPreview].map(Number),
    );
    const isDrawn = (id: number): boolean => !isGroup(id) || (!!nearest && hasId(nearest.ids, id));
    return idSetOf(this.bases.keys()).filter(isDrawn);
  }

  private takeUp(revision: Revision): void {
    this.revision = revision;
    this.instantSets = [];
  }

  private countMissing(ids: IdSet): number {
    return ids.reduce((count, id) => count + (this.bases.has(id) ? 0 : 1), 0);
  }

  private addCell({ handle, cell, baseHandle, difference, isPreview }: CellSet): void {
    const base = this.cells.find((set) => set.handle === baseHandle);
    if (baseHandle !== 0 && !base) throw new Error(`it built on set ${baseHandle}, never sent`);
    const ids = base ? symmetricDifference(difference, base.ids) : difference;
    this.cells.push({ handle, region: cell, ids, missing: this.countMissing(ids), isPreview });
    const total = this.cells.reduce((sum, set) => sum + set.ids.length, 0);
    if (this.cells.length > MAX_SETS || total > MAX_IDS)
      throw new Error("it sent too many sets and released none");
  }

  private addInstantSet(set: InstantSet): void {
    const { region: neighbourhood, difference, isDeclined, within, wallsDifference } = set;
    if (isDeclined) return;
    const last = this.instantSets.at(0);
    const ids = last ? symmetricDifference(difference, last.ids) : difference;
    const { centre, epsilonM, climbM } = neighbourhood;
    const bounds = boxAbout(centre, [epsilonM + 1e-6, epsilonM + 1e-6, climbM + 1e-6]);
    const region = within ? intersection(bounds, within) : bounds;
    const missing = this.countMissing(ids);
    const walls = last?.walls ? symmetricDifference(wallsDifference, last.walls) : wallsDifference;
    if (walls.length > MAX_IDS) throw new Error("it named too many walls");
    this.instantSets.unshift({
      handle: 0,
      region,
      ids,
      missing,
      neighbourhood,
      walls,
      isPreview: false,
    });
    this.instantSets.splice(INSTANT_SETS_KEPT);
  }

  private addPieces(deliveries: readonly Delivery<unknown>[]): void {
    const incomplete = this.sets.filter(({ missing }) => missing > 0);
    for (const { id, piece, cost, errorM } of deliveries) {
      this.awaitsDetail ||= errorM > 0 || this.hasLadder;
      if (piece.rung === 0) {
        if (this.bases.has(id)) throw new Error(`it sent object ${id} twice`);
        this.bases.set(id, cost);
        this.memoryBytes += cost;
        for (const set of incomplete) if (hasId(set.ids, id)) --set.missing;
        continue;
      }
      const held = this.refinements.get(id) ?? { rungs: 0n, cost: 0 };
      const has = (rung: number): boolean => ((held.rungs | 1n) & (1n << BigInt(rung))) !== 0n;
      if (!this.bases.has(id) || has(piece.rung) || !has(piece.parent))
        throw new Error(`it sent the detail of object ${id} out of turn`);
      this.setRefinement(id, {
        rungs: held.rungs | (1n << BigInt(piece.rung)),
        cost: held.cost + cost,
      });
    }
  }

  private setRefinement(id: number, refinement?: Refinement): void {
    this.memoryBytes += (refinement?.cost ?? 0) - (this.refinements.get(id)?.cost ?? 0);
    if (refinement) this.refinements.set(id, refinement);
    else this.refinements.delete(id);
  }

  private release(handles: readonly number[], objects: IdSet, details: IdSet): void {
    this.cells = this.cells.filter(({ handle }) => !handles.includes(handle));
    const { sets } = this;
    for (const id of details) this.setRefinement(id);
    for (const id of objects) {
      const cost = this.bases.get(id);
      if (cost === undefined) throw new Error(`it released object ${id}, which it had not sent`);
      this.setRefinement(id);
      this.bases.delete(id);
      this.memoryBytes -= cost;
      for (const set of sets) if (hasId(set.ids, id)) ++set.missing;
    }
  }
}
