import { dot, subtract, turn } from "../core/geometry";
import { emptyMesh, triangleCount, type Mesh, type Paint } from "../core/mesh";
import type { PaintDecoder } from "./paint_decoder";
import { NONE, PointDecoder } from "./point_decoder";
import { check, within, type Context, type RangeDecoder } from "./range_decoder";

/** How a triangle's third corner was found, if not by the PointDecoder's plan. */
const LEFT = 5;
const RIGHT = 6;
const SEED = 7;

/** Bounds each search of a list, which a hub of many triangles would make long. */
const MOST_TRIES = 16;

interface Corner {
  readonly point: number;
  readonly paint: Paint;
}

/** An edge that may have another triangle across it. */
interface Gate {
  readonly a: Corner;
  readonly b: Corner;
  readonly behind: number;
  /** Of the triangle behind it, and which of that one's edges it is. */
  readonly history: number;
  isOpen: boolean;
  /** Lists of the gates that leave `a`, and that enter `b`. */
  readonly olderOut: Gate | undefined;
  readonly olderIn: Gate | undefined;
}

/** The heads of a point's lists. */
interface Links {
  newestOut: Gate | undefined;
  newestIn: Gate | undefined;
  newestVertex: number;
}

/** Reads triangles, each across an edge of an earlier one. */
export class SurfaceDecoder {
  private readonly points: PointDecoder;
  private readonly mesh = emptyMesh();
  private readonly steep: Gate[] = [];
  private readonly level: Gate[] = [];
  private readonly links: Links[] = [];
  /** Lists of the vertices at each point. */
  private readonly olderVertex: number[] = [];
  /** Where the last region began. */
  private seed = 0;

  constructor(
    private readonly coder: RangeDecoder,
    private readonly paints: PaintDecoder,
    private readonly context: Context,
    isFine: boolean,
    private readonly mostTriangles: number,
  ) {
    this.points = new PointDecoder(coder, isFine);
  }

  read(): Mesh {
    for (let isFirst = true; isFirst || this.coder.bit(within(this.context, 0)); isFirst = false) {
      this.beginRegion(isFirst);
      for (let gate; (gate = this.steep.pop() ?? this.level.pop()); ) {
        if (!gate.isOpen) continue;
        gate.isOpen = false;
        this.cross(gate);
      }
    }
    return this.mesh;
  }

  private beginRegion(isFirst: boolean): void {
    const { points } = this;
    const context = within(this.context, 1, isFirst);
    if (!isFirst) this.seed = points.read(within(context, 0), this.seed, this.seed, this.seed);
    const first = this.seed;
    const second = points.read(within(context, 1), first, first, first);
    const third = points.read(within(context, 2, this.slope(first, second)), first, second, first);
    const a = { point: first, paint: this.paints.read(within(context, 3)) };
    const b = { point: second, paint: this.readPaint(within(context, 4), a.paint, a.paint) };
    const c = { point: third, paint: this.readPaint(within(context, 5), a.paint, b.paint) };
    this.emit(a, b, c);
    this.open(a, b, third, 3 * SEED);
    this.open(c, a, second, 3 * SEED + 1);
    this.open(b, c, first, 3 * SEED + 2);
  }

  private cross(gate: Gate): void {
    const { coder } = this;
    const { positions } = this.points;
    let { a, b } = gate;
    const from = a.point;
    const to = b.point;
    const wasUpright = this.turn(from, to, gate.behind) === 0;
    const context = within(this.context, 2, this.slope(from, to), wasUpright);
    if (!coder.bit(within(context, 0, gate.history))) return;

    const [point, way] = this.readApex(context, gate);
    const paint = within(context, 3, this.turn(from, to, point) === 0);
    const isLikeA = positions[point][2] === positions[from][2];
    const isLikeB = positions[point][2] === positions[to][2];
    if (!coder.bit(within(paint, 0, way, isLikeA))) {
      a = { point: from, paint: this.paints.read(within(paint, 1)) };
      b = { point: to, paint: this.readPaint(within(paint, 2), a.paint, a.paint) };
    }
    // Paint that changes along a wall changes with the height.
    const likely = isLikeB ? b.paint : a.paint;
    const other = isLikeB ? a.paint : b.paint;
    const c = { point, paint: this.readPaint(within(paint, 3, isLikeA || isLikeB), likely, other) };
    this.emit(b, a, c);
    this.open(a, c, to, 3 * way);
    this.open(c, b, from, 3 * way + 1);
  }

  /** The point, and how it was found. */
  private readApex(context: Context, gate: Gate): [number, number] {
    const { positions } = this.points;
    const a = gate.a.point;
    const b = gate.b.point;
    for (let way = LEFT, refused = NONE; way <= RIGHT; ++way) {
      const c = (way === LEFT ? this.firstOpenInto(a)?.a : this.firstOpenOutOf(b)?.b)?.point;
      if (c === undefined || c === a || c === b || c === gate.behind || c === refused) continue;
      const hinge = way === LEFT ? a : b;
      const along = subtract(positions[way === LEFT ? b : a], positions[hinge]);
      const isAcute = dot(along, subtract(positions[c], positions[hinge])) > 0;
      const shape = within(context, 1, way, this.turn(a, b, c), this.slope(hinge, c), isAcute);
      if (this.coder.bit(shape)) return [c, way];
      refused = c;
    }
    return [this.points.read(within(context, 2), a, b, gate.behind), this.points.lastPlan];
  }

  private readPaint(context: Context, likely: Paint, other: Paint): Paint {
    if (this.coder.bit(within(context, 0, likely === other))) return likely;
    if (other !== likely && this.coder.bit(within(context, 1))) return other;
    return this.paints.read(within(context, 2));
  }

  /** Level, rising or falling; and for the last two, whether straight up or down. */
  private slope(from: number, to: number): number {
    const p = this.points.positions[from];
    const q = this.points.positions[to];
    return q[2] === p[2] ? 0 : (q[2] > p[2] ? 1 : 2) + (q[0] === p[0] && q[1] === p[1] ? 2 : 0);
  }

  /** In plan: none, to the left, or to the right. */
  private turn(a: number, b: number, c: number): number {
    const { positions } = this.points;
    const area = turn(positions[a], positions[b], positions[c]);
    return area === 0 ? 0 : area > 0 ? 1 : 2;
  }

  private firstOpenOutOf(point: number): Gate | undefined {
    const links = this.links[point];
    while (links.newestOut?.isOpen === false) links.newestOut = links.newestOut.olderOut;
    return links.newestOut;
  }

  private firstOpenInto(point: number): Gate | undefined {
    const links = this.links[point];
    while (links.newestIn?.isOpen === false) links.newestIn = links.newestIn.olderIn;
    return links.newestIn;
  }

  /** Unless it meets a gate that runs the other way; then both are closed. */
  private open(a: Corner, b: Corner, behind: number, history: number): void {
    let other = this.firstOpenOutOf(b.point);
    for (let tries = 0; other && tries < MOST_TRIES; ++tries, other = other.olderOut) {
      if (other.b.point !== a.point || !other.isOpen) continue;
      other.isOpen = false;
      return;
    }
    const start = this.links[a.point];
    const end = this.links[b.point];
    const { newestOut: olderOut } = start;
    const gate = { a, b, behind, history, isOpen: true, olderOut, olderIn: end.newestIn };
    start.newestOut = end.newestIn = gate;
    (this.slope(a.point, b.point) === 0 ? this.level : this.steep).push(gate);
  }

  private emit(a: Corner, b: Corner, c: Corner): void {
    check(triangleCount(this.mesh) < this.mostTriangles);
    while (this.links.length < this.points.positions.length)
      this.links.push({ newestOut: undefined, newestIn: undefined, newestVertex: NONE });
    this.mesh.indices.push(this.vertexOf(a), this.vertexOf(b), this.vertexOf(c));
  }

  private vertexOf({ point, paint }: Corner): number {
    const links = this.links[point];
    for (
      let vertex = links.newestVertex, tries = 0;
      vertex !== NONE && tries < MOST_TRIES;
      ++tries
    ) {
      if (this.mesh.paints[vertex] === paint) return vertex;
      vertex = this.olderVertex[vertex];
    }
    this.olderVertex.push(links.newestVertex);
    this.mesh.positions.push(this.points.positions[point]);
    return (links.newestVertex = this.mesh.paints.push(paint) - 1);
  }
}
