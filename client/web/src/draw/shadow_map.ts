import cityVertex from "../../../shaders/city.vert";
import shadowFragment from "../../../shaders/shadow.frag";
import type { Instance } from "../wasm/call";
import { seconds } from "../wasm/pilot";
import { makeTexture, Program, UNITS, type Abilities, type Gl } from "./gl";
import type { MeshPool } from "./mesh_pool";

const SIDE = 4096;

/** The depth of what is held, as the sun sees it. It is drawn again only when it is out of date. */
export class ShadowMap {
  private readonly program: Program;
  private readonly framebuffer: WebGLFramebuffer;

  constructor(
    private readonly gl: Gl,
    private readonly abilities: Abilities,
    private readonly meshes: MeshPool,
    private readonly wasm: Instance,
  ) {
    this.program = new Program(gl, cityVertex, shadowFragment);
    const depth = makeTexture(gl, UNITS.shadowMap, gl.TEXTURE_2D, gl.LINEAR);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT32F, SIDE, SIDE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_FUNC, gl.GEQUAL);
    this.framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, depth, 0);
  }

  refresh(): void {
    const { gl, program } = this;
    const list = this.wasm.call("draw_shadows", seconds());
    if (list.isAtEnd) return;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.viewport(0, 0, SIDE, SIDE);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    program.use();
    this.meshes.draw(list, () => program);
  }

  /** Sets the uniforms of city.frag. The program must be in use. */
  bind(program: Program): void {
    const { gl } = this;
    const out = this.wasm.call("shadow_uniforms", this.abilities.hasTrueDepth);
    gl.uniform1i(program.at("shadow_map"), UNITS.shadowMap);
    gl.uniformMatrix4fv(program.at("to_shadow_map"), false, out.list(Float32Array));
    gl.uniform1f(program.at("shadow_texel_m"), out.number());
  }
}
