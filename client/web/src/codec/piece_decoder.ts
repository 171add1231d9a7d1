import { add, isInRange, subtract, toMetres, ZERO, type Vec3 } from "../core/geometry";
import { appendMesh, emptyMesh, MAX_MESH_TRIANGLES, triangleCount, type Mesh } from "../core/mesh";
import { SKIN_RUNG, type Piece } from "../core/piece";
import { Bearing } from "./bearing";
import { MAX_COORDINATE_MM } from "./byte_reader";
import { readInstance } from "./instance_decoder";
import type { Dictionary } from "./mesh_decoder";
import { PaintDecoder } from "./paint_decoder";
import { check, promote, RangeDecoder, ROOT, within, type Context } from "./range_decoder";
import { SkinDecoder } from "./skin_decoder";
import { SurfaceDecoder } from "./surface_decoder";

/** Its tables are large, so all pieces take turns with one. */
const coder = new RangeDecoder();

function checked(position: Vec3): Vec3 {
  check(isInRange(toMetres(position)));
  return position;
}

function readHeader(rung: number): Piece {
  const context = within(ROOT, 0, rung > 0);
  const isFloor = coder.bit(within(context, 0));
  if (rung === 0)
    return { rung, parent: 0, replacesParent: false, shapeErrorM: 0, paintErrorM: 0, isFloor };
  const parent = coder.number(within(context, 1));
  check(parent < rung);
  const replacesParent = coder.bit(within(context, 2, parent > 0));
  const metres = (which: number): number =>
    coder.number(within(context, which, replacesParent, parent), 7) / 100;
  const paintErrorM = metres(3);
  const shapeErrorM = metres(paintErrorM > 0 ? 4 : 5);
  return { rung, parent, replacesParent, shapeErrorM, paintErrorM, isFloor };
}

/** Reads an instance, or parts that each have one shape and any number of places. */
class PartsDecoder {
  private readonly mesh = emptyMesh();
  private readonly paints: PaintDecoder;
  private readonly bearing = new Bearing();
  /** From one copy to the next; the newest first. */
  private readonly ways: Vec3[] = [];

  constructor(
    private readonly dictionary: Dictionary,
    private context: Context,
  ) {
    this.paints = new PaintDecoder(coder, dictionary.palette);
  }

  read(): Mesh {
    if (coder.bit(within(this.context, 0))) this.readInstance();
    else this.readParts();
    this.mesh.positions.forEach(checked);
    return this.mesh;
  }

  private readOrigin(): Vec3 {
    const x = coder.signedNumber(within(ROOT, 2), 1);
    const y = coder.signedNumber(within(ROOT, 3), 1);
    return add([x, y, coder.signedNumber(within(this.context, 1), 3)], this.dictionary.centre);
  }

  private readInstance(): void {
    const { shapes } = this.dictionary;
    const shape = coder.number(within(this.context, 2), 5);
    check(shape < shapes.length);
    const origin = this.readOrigin();
    const instance = readInstance(coder, this.paints, within(ROOT, 4, shape), shapes[shape]);
    appendMesh(this.mesh, instance, origin);
  }

  private readParts(): void {
    const step = 1 + coder.number(within(this.context, 3), 12);
    const isFine = step === 1;
    const rise = isFine ? 1 : 1 + coder.number(within(this.context, 4), 12);
    check(Math.max(step, rise) <= MAX_COORDINATE_MM);
    const context = (this.context = within(this.context, 5, isFine));
    const count = isFine ? 1 + coder.number(within(context, 0)) : 1;
    for (let i = 0, place = ZERO; i < count; ++i) {
      const copies = 1 + coder.number(within(context, 1, i === 0));
      const room = Math.floor((MAX_MESH_TRIANGLES - triangleCount(this.mesh)) / copies);
      const ofShape = within(context, 2, copies > 1);
      const shape = new SurfaceDecoder(coder, this.paints, ofShape, isFine, room).read();
      if (!isFine)
        shape.positions = shape.positions.map(([x, y, z]) => [x * step, y * step, z * rise]);
      place = i === 0 ? this.readOrigin() : this.readWay(within(context, 3), place);
      this.placeCopies(shape, place, copies);
    }
  }

  private readWay(context: Context, from: Vec3): Vec3 {
    const along = coder.signedNumber(within(context, 0));
    const [x, y] = this.bearing.fromLocal(
      along,
      coder.signedNumber(within(context, 1, along === 0)),
    );
    const isUpright = x === 0 && y === 0;
    if (!isUpright) this.bearing.face(x, y);
    return checked(add(from, [x, y, coder.signedNumber(within(context, 2, isUpright))]));
  }

  /** Copies mostly stand in columns, so the ways between them are few, and come in turn. */
  private placeCopies(shape: Mesh, place: Vec3, copies: number): void {
    const REMEMBERED = 6;
    const { ways } = this;
    appendMesh(this.mesh, shape, place);
    for (let i = 1, streak = 0, lastStreak = 0, age = 0; i < copies; ++i) {
      const context = within(
        this.context,
        4,
        Math.min(i, 3),
        streak === lastStreak,
        Math.min(age, 2),
      );
      age = coder.choice(context, ways.length + 1);
      if (age === ways.length)
        ways.push(subtract(this.readWay(within(this.context, 5), place), place));
      place = add(place, promote(ways, age));
      ways.length = Math.min(ways.length, REMEMBERED);
      appendMesh(this.mesh, shape, place);
      if (age > 0 && streak > 0) lastStreak = streak;
      streak = age === 0 ? streak + 1 : 0;
    }
  }
}

/** Safe on any input: throws an Error if it is malformed. */
export function decodePiece(
  bytes: Uint8Array,
  rung: number,
  dictionary: Dictionary,
): [Piece, Mesh] {
  coder.begin(dictionary.priors, bytes);
  const piece = readHeader(rung);
  const isPaint = piece.shapeErrorM < piece.paintErrorM;
  const context = within(ROOT, 1, piece.isFloor, piece.replacesParent, rung > 0, isPaint);
  const mesh = new PartsDecoder(dictionary, context).read();
  return [piece, rung === SKIN_RUNG ? new SkinDecoder(coder, mesh).read() : mesh];
}
