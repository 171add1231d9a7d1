import cityFragment from "../../../shaders/city.frag";
import cityVertex from "../../../shaders/city.vert";
import light from "../../../shaders/light.glsl";
import skyFragment from "../../../shaders/sky.frag";
import skyVertex from "../../../shaders/sky.vert";
import texture from "../../../shaders/texture.glsl";
import type { Vec3 } from "../core/geometry";
import type { Update } from "../core/messages";
import type { Instance } from "../wasm/call";
import { Program, setUp, type Abilities, type Gl } from "./gl";
import { MeshPool, type DrawCount } from "./mesh_pool";
import { RenderTarget } from "./render_target";
import { ShadowMap } from "./shadow_map";
import { TextureAtlas } from "./texture_atlas";

/** Depth is this over the distance ahead, so there is no far plane. */
const NEAR_M = 0.1;
/** Where depth cannot be clamped, the shader writes it, and no eye comes this near to a wall. */
const CLIPPED_NEAR_M = 0.001;

/** What one picture needs, beside the camera and the set that the client core has. */
export interface Shot {
  eyeHeightM: number;
  triangleBudget: number;
  /** Whether to show as dark what the set leaves out. */
  showsVoid: boolean;
}

/** All that lives in one WebGL context. It draws with the shaders of the desktop viewer. */
export class Renderer {
  readonly abilities: Abilities;
  readonly textures: TextureAtlas;
  private readonly meshes: MeshPool;
  private readonly toSun: Vec3;
  private readonly sky: Program;
  private readonly shadows: ShadowMap | undefined;
  /** Each is made when it is first needed. */
  private readonly programs = new Map<string, Program>();
  private target: RenderTarget | undefined;

  /** High quality has shadows and smooth edges. With `auto`, software renderers do without. */
  constructor(
    private readonly gl: Gl,
    private readonly wasm: Instance,
    quality: "auto" | "low" | "high",
    budgetBytes: number,
  ) {
    this.abilities = setUp(gl);
    this.toSun = wasm.call("start_drawing", budgetBytes).point();
    this.meshes = new MeshPool(gl, this.abilities, wasm);
    this.textures = new TextureAtlas(gl);
    this.sky = new Program(gl, skyVertex, light + skyFragment);
    if (quality === "high" || (quality === "auto" && !this.abilities.isSoftware))
      this.shadows = new ShadowMap(gl, this.abilities, this.meshes, wasm);
    this.cityProgram(false, false); // While the first view is on its way.
  }

  /** Whether the same shot would now look different, though no update has come. */
  get isBehind(): boolean {
    const out = this.wasm.call("mesh_state");
    out.number();
    return !!this.shadows && out.flag();
  }

  get memoryBytes(): number {
    return this.wasm.call("mesh_state").number() + this.textures.memoryBytes;
  }

  /** After the client core. */
  apply(update: Update): void {
    this.meshes.update();
    this.textures.apply(update);
  }

  draw(shot: Shot): DrawCount {
    const { gl } = this;
    this.shadows?.refresh();
    const target = this.fitTarget();
    target.bind();
    gl.clear(gl.DEPTH_BUFFER_BIT); // The sky fills in what the city leaves.
    const aspect = target.width / target.height;
    const nearM = this.abilities.hasTrueDepth ? NEAR_M : CLIPPED_NEAR_M;
    const out = this.wasm.call("draw_view", aspect, nearM, shot.triangleBudget);
    const screenToDirection = out.list(Float32Array);
    const count = this.meshes.draw(out, (hasSkins, hasSheets) => {
      const program = this.useWithLight(this.cityProgram(hasSkins, hasSheets), shot);
      this.textures.bind(program);
      this.shadows?.bind(program);
      return program;
    });
    this.drawSky(shot, screenToDirection); // Last, so that only the pixels left over are shaded.
    target.copyToCanvas();
    return count;
  }

  /** Waits until the last picture is drawn, and not only queued. */
  finish(): void {
    const { gl } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  /** Of the last picture. */
  readDepth(): Float32Array {
    return this.fitTarget().readDepth();
  }

  private fitTarget(): RenderTarget {
    const { drawingBufferWidth: width, drawingBufferHeight: height } = this.gl;
    if (this.target?.width === width && this.target.height === height) return this.target;
    this.target?.delete();
    return (this.target = new RenderTarget(this.gl, width, height, this.shadows ? 4 : 0));
  }

  private cityProgram(hasSkins: boolean, hasSheets: boolean): Program {
    const options = [
      this.shadows && "SHADOWS",
      !this.abilities.hasTrueDepth && `NEAR_M ${NEAR_M}`,
      hasSkins && "SKIN",
      hasSheets && "SHEETS",
      `MOST_TAPS ${this.shadows ? 4 : 1}`,
    ];
    const defines = options.map((option) => (option ? `#define ${option}\n` : "")).join("");
    const fragment = defines + (hasSkins ? texture : "") + light + cityFragment;
    const program =
      this.programs.get(defines) ?? new Program(this.gl, defines + cityVertex, fragment);
    this.programs.set(defines, program);
    return program;
  }

  /** Sets the uniforms of light.glsl. */
  private useWithLight(program: Program, shot: Shot): Program {
    program.use();
    this.gl.uniform3f(program.at("sun_direction"), ...this.toSun);
    this.gl.uniform1f(program.at("eye_height_m"), shot.eyeHeightM);
    return program;
  }

  private drawSky(shot: Shot, screenToDirection: Float32Array): void {
    const { gl, sky } = this;
    this.useWithLight(sky, shot);
    gl.uniform1f(sky.at("shows_void"), Number(shot.showsVoid));
    gl.uniformMatrix3fv(sky.at("screen_to_direction"), false, screenToDirection);
    gl.bindVertexArray(null);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
