import cityVertex from "../../../shaders/city.vert";
import shadowFragment from "../../../shaders/shadow.frag";
import {
  add,
  cross,
  distance,
  dot,
  normalize,
  scale,
  subtract,
  ZERO,
  type Vec3,
} from "../core/geometry";
import type { IdSet } from "../core/ids";
import type { Projection, Row } from "./camera";
import { makeTexture, Program, UNITS, type Abilities, type Gl } from "./gl";
import type { MeshPool } from "./mesh_pool";

const SIDE = 4096;
const LEAST_DEPTH_M = 4000;
const REDRAW_MS = 250;
const ALL_DETAIL = { toleranceRadians: 0, triangleBudget: Infinity };

/** The depth of what is held, as the sun sees it. It is drawn again only when it is out of date. */
export class ShadowMap {
  private readonly program: Program;
  private readonly framebuffer: WebGLFramebuffer;
  private readonly axes: Vec3[];
  private projection: Projection | undefined;
  private reachM = 0;
  private revision = -1;
  private drawnAt = 0;

  constructor(
    private readonly gl: Gl,
    private readonly abilities: Abilities,
    private readonly meshes: MeshPool,
    toSun: Vec3,
  ) {
    const right = normalize(cross([0, 0, 1], toSun));
    this.axes = [right, cross(toSun, right), toSun];
    this.program = new Program(gl, cityVertex, shadowFragment);
    const depth = makeTexture(gl, UNITS.shadowMap, gl.TEXTURE_2D, gl.LINEAR);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT32F, SIDE, SIDE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_FUNC, gl.GEQUAL);
    this.framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, depth, 0);
  }

  /** Whether meshes have come or gone since it was drawn. */
  get isBehind(): boolean {
    return this.revision !== this.meshes.revision;
  }

  refresh(casters: () => IdSet, focus: Vec3, reachM: number): void {
    const { gl, axes, program } = this;
    const isInPlace =
      reachM === this.reachM && distance(focus, this.projection?.origin ?? focus) < reachM / 6;
    if (isInPlace && (!this.isBehind || performance.now() - this.drawnAt < REDRAW_MS)) return;

    // Moved by whole texels, so that the edges of shadows stay still.
    const texel = (2 * reachM) / SIDE;
    const origin = axes
      .map((axis) => scale(axis, Math.round(dot(axis, focus) / texel) * texel))
      .reduce(add, ZERO);
    this.projection = {
      origin,
      rows: [
        [...scale(axes[0], 1 / reachM), 0],
        [...scale(axes[1], 1 / reachM), 0],
        [...scale(axes[2], 1 / Math.max(LEAST_DEPTH_M, 4 * reachM)), 0.5],
        [0, 0, 0, 1],
      ],
    };
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.viewport(0, 0, SIDE, SIDE);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    program.use();
    this.meshes.draw(casters(), this.projection, ALL_DETAIL, () => program);
    this.reachM = reachM;
    this.revision = this.meshes.revision;
    this.drawnAt = performance.now();
  }

  /** Sets the uniforms of city.frag. The program must be in use. */
  bind(program: Program, eye: Vec3): void {
    const { gl, projection } = this;
    if (!projection) return;
    const shift = subtract(eye, projection.origin);
    const shares = [0.5, 0.5, this.abilities.hasTrueDepth ? 1 : 0.5, 1];
    const rows = projection.rows.map(([x, y, z, w], i): Row => {
      const share = shares[i];
      return [...scale([x, y, z], share), share * (w + dot([x, y, z], shift)) + 1 - share];
    });
    gl.uniform1i(program.at("shadow_map"), UNITS.shadowMap);
    gl.uniformMatrix4fv(program.at("to_shadow_map"), true, rows.flat());
    gl.uniform1f(program.at("shadow_texel_m"), (2 * this.reachM) / SIDE);
  }
}
