export type Gl = WebGL2RenderingContext;

/** What a context can do beyond WebGL2 itself. Asking for these also turns them on. */
export interface Abilities {
  /** Depth can run from 0 to 1, and be clamped in place of clipped. */
  hasTrueDepth: boolean;
  multiDraw: WEBGL_multi_draw | null;
  isSoftware: boolean;
}

interface ClipControl {
  clipControlEXT(origin: number, depth: number): void;
  LOWER_LEFT_EXT: number;
  ZERO_TO_ONE_EXT: number;
}

interface ProvokingVertex {
  provokingVertexWEBGL(convention: number): void;
  FIRST_VERTEX_CONVENTION_WEBGL: number;
}

/**
 * Depth is reversed, so that floats are dense where the distance is great. It is also clamped: a near
 * plane would cut a hole in a wall, and show what the server rightly left out.
 */
export function setUp(gl: Gl): Abilities {
  const control = gl.getExtension("EXT_clip_control") as ClipControl | null;
  const clamp = gl.getExtension("EXT_depth_clamp") as { DEPTH_CLAMP_EXT: number } | null;
  if (control && clamp) {
    control.clipControlEXT(control.LOWER_LEFT_EXT, control.ZERO_TO_ONE_EXT);
    gl.enable(clamp.DEPTH_CLAMP_EXT);
  }
  // Only offered where OpenGL's own choice of the vertex for flat values is slow.
  const provoking = gl.getExtension("WEBGL_provoking_vertex") as ProvokingVertex | null;
  provoking?.provokingVertexWEBGL(provoking.FIRST_VERTEX_CONVENTION_WEBGL);
  gl.enable(gl.DEPTH_TEST);
  gl.depthFunc(gl.GEQUAL);
  gl.clearDepth(0);
  const info = gl.getExtension("WEBGL_debug_renderer_info");
  const name = String(gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER));
  return {
    hasTrueDepth: !!control && !!clamp,
    multiDraw: gl.getExtension("WEBGL_multi_draw"),
    isSoftware: /llvmpipe|softpipe|swiftshader|basic render/i.test(name),
  };
}

const TYPES = ["float", "int", "sampler2D", "usampler2D", "sampler2DArray", "sampler2DShadow"];
const PREAMBLE = `#version 300 es\n${TYPES.map((type) => `precision highp ${type};\n`).join("")}`;

export class Program {
  private readonly program: WebGLProgram;
  private readonly uniforms = new Map<string, WebGLUniformLocation | null>();

  constructor(
    private readonly gl: Gl,
    vertexSource: string,
    fragmentSource: string,
  ) {
    this.program = gl.createProgram();
    const shaders = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].flatMap((stage, i) => {
      const shader = gl.createShader(stage);
      if (!shader) return []; // The context is lost.
      gl.shaderSource(shader, PREAMBLE + [vertexSource, fragmentSource][i]);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
      return shader;
    });
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS) && !gl.isContextLost()) {
      const logs = [
        ...shaders.map((s) => gl.getShaderInfoLog(s)),
        gl.getProgramInfoLog(this.program),
      ];
      throw new Error(`the graphics driver refused a shader: ${logs.join(" ")}`);
    }
  }

  use(): void {
    this.gl.useProgram(this.program);
  }

  /** Where a uniform is; null, which is ignored, if the shaders do not use it. */
  at(name: string): WebGLUniformLocation | null {
    if (!this.uniforms.has(name))
      this.uniforms.set(name, this.gl.getUniformLocation(this.program, name));
    return this.uniforms.get(name) ?? null;
  }
}

/** Makes a texture with one level, and leaves it bound to `unit`, which it leaves active. */
export function makeTexture(gl: Gl, unit: number, target: number, filter: number): WebGLTexture {
  const texture = gl.createTexture();
  gl.activeTexture(gl.TEXTURE0 + unit);
  gl.bindTexture(target, texture);
  gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, filter);
  gl.texParameteri(target, gl.TEXTURE_MAG_FILTER, filter);
  return texture;
}

/** Each keeps its own texture bound. */
export const UNITS = { shadowMap: 0, pages: 1, table: 2, scratch: 3 };
