import { subtract, ZERO } from "../core/geometry";
import { FIRST_GROUP_ID, FIRST_TEXTURE_ID } from "../core/ids";
import { emptyMesh, type Mesh, type Skin, type SkinVertex } from "../core/mesh";
import { NONE } from "./point_decoder";
import { check, promote, ROOT, within, type Context, type RangeDecoder } from "./range_decoder";

const SKIN = within(ROOT, 200);
const MAX_SIDES = 127;
const MAX_UV = 1 << 26;
const MOST_TRIES = 12;
const EDGES = [0, 8192, 4096, -8192];

/** Reads what a skin adds to its mesh. A vertex becomes one for each mapping that it has. */
export class SkinDecoder {
  private readonly skin: Skin = { textures: [], vertices: [] };
  private readonly mesh: Mesh = { ...emptyMesh(), skin: this.skin };
  /** Lists of the new vertices that each plain one has become. */
  private readonly newest: number[];
  private readonly older: number[] = [];
  /** The last coordinates of each side and axis, the newest first. */
  private readonly recent: number[][][] = [];
  private side = 0;
  private last: SkinVertex = { side: 0, uv: [0, 0], normal: [0, 0, 0], tint: [255, 255, 255, 255] };
  private lastPosition = ZERO;

  constructor(
    private readonly coder: RangeDecoder,
    private readonly plain: Mesh,
  ) {
    this.newest = plain.positions.map(() => NONE);
  }

  read(): Mesh {
    const { coder } = this;
    this.readTextures();
    let goesOn = false;
    this.plain.indices.forEach((vertex, i) => {
      if (i % 3 === 0 && !(goesOn = coder.bit(within(SKIN, 2, goesOn)))) {
        this.side = coder.number(within(SKIN, 3), 3);
        check(this.side <= this.skin.textures.length);
      }
      this.mesh.indices.push(this.readCorner(i % 3, vertex));
    });
    return this.mesh;
  }

  private readTextures(): void {
    const count = this.coder.number(within(SKIN, 0), 4);
    check(count <= MAX_SIDES);
    for (let i = 0, index = 0; i < count; ++i) {
      index += this.coder.signedNumber(within(SKIN, 1, i === 0));
      check(index >= 0 && index < FIRST_GROUP_ID);
      this.skin.textures.push(FIRST_TEXTURE_ID + index);
      this.recent.push([[...EDGES], [...EDGES]]);
    }
  }

  /** As one that its vertex has had on this side, or else afresh. */
  private readCorner(corner: number, vertex: number): number {
    const { side, skin } = this;
    for (
      let known = this.newest[vertex], tries = 0;
      known !== NONE && tries < MOST_TRIES;
      ++tries
    ) {
      if (skin.vertices[known].side === side && this.coder.bit(within(SKIN, 4, corner))) {
        this.last = skin.vertices[known];
        return known;
      }
      known = this.older[known];
    }
    const position = this.plain.positions[vertex];
    const [x, y, z] = subtract(position, this.lastPosition);
    this.lastPosition = position;
    const uv = [0, 1].map((axis) =>
      side === 0
        ? 0
        : this.readCoordinate(within(SKIN, 5, axis, x === 0 && y === 0, z === 0), axis),
    );
    const normal = this.readBytes(within(SKIN, 6), this.last.normal);
    this.last = { side, uv, normal, tint: this.readBytes(within(SKIN, 7), this.last.tint) };
    this.older.push(this.newest[vertex]);
    this.mesh.positions.push(position);
    this.mesh.paints.push(this.plain.paints[vertex]);
    return (this.newest[vertex] = skin.vertices.push(this.last) - 1);
  }

  private readCoordinate(context: Context, axis: number): number {
    const recent = this.recent[this.side - 1][axis];
    const age = this.coder.choice(within(context, 0), recent.length + 1);
    if (age < recent.length) return promote(recent, age);
    recent[age - 1] = recent[0] + this.coder.signedNumber(within(SKIN, 8, axis));
    check(Math.abs(recent[age - 1]) <= MAX_UV);
    return promote(recent, age - 1);
  }

  private readBytes(context: Context, last: readonly number[]): readonly number[] {
    if (this.coder.bit(within(context, 0))) return last;
    return last.map((byte, i) => (byte + this.coder.signedNumber(within(context, 1, i))) & 0xff);
  }
}
