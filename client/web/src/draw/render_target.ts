import skyVertex from "../../../shaders/sky.vert";
import { makeTexture, Program, UNITS, type Gl } from "./gl";

const DEPTH_AS_BITS = `
uniform sampler2D depth;
out uvec4 bits;
void main() { bits = uvec4(floatBitsToUint(texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r)); }`;

/** A framebuffer whose depth is a float, which that of a canvas is not. */
export class RenderTarget {
  private readonly framebuffer: WebGLFramebuffer;
  private readonly buffers: WebGLRenderbuffer[];

  constructor(
    private readonly gl: Gl,
    readonly width: number,
    readonly height: number,
    samples: number,
  ) {
    this.framebuffer = gl.createFramebuffer();
    this.bind();
    const attach = (format: number, attachment: number): WebGLRenderbuffer => {
      const buffer = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, buffer);
      gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples, format, width, height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, buffer);
      return buffer;
    };
    this.buffers = [
      attach(gl.RGBA8, gl.COLOR_ATTACHMENT0),
      attach(gl.DEPTH_COMPONENT32F, gl.DEPTH_ATTACHMENT),
    ];
  }

  bind(): void {
    this.gl.bindFramebuffer(this.gl.FRAMEBUFFER, this.framebuffer);
    this.gl.viewport(0, 0, this.width, this.height);
  }

  copyToCanvas(): void {
    this.copyTo(null, this.gl.COLOR_BUFFER_BIT);
  }

  /** Rows from the bottom up. WebGL cannot read depth, so it is drawn into a picture of integers. */
  readDepth(): Float32Array {
    const { gl, width, height } = this;
    const framebuffer = gl.createFramebuffer();
    const attach = (attachment: number, texture: WebGLTexture | null): void =>
      gl.framebufferTexture2D(gl.FRAMEBUFFER, attachment, gl.TEXTURE_2D, texture, 0);
    const [bits, depth] = [gl.RGBA32UI, gl.DEPTH_COMPONENT32F].map((format) => {
      const texture = makeTexture(gl, UNITS.scratch, gl.TEXTURE_2D, gl.NEAREST);
      gl.texStorage2D(gl.TEXTURE_2D, 1, format, width, height);
      return texture;
    });
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    attach(gl.DEPTH_ATTACHMENT, depth);
    this.copyTo(framebuffer, gl.DEPTH_BUFFER_BIT);
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    attach(gl.DEPTH_ATTACHMENT, null);
    attach(gl.COLOR_ATTACHMENT0, bits);

    const program = new Program(gl, skyVertex, DEPTH_AS_BITS);
    program.use();
    gl.uniform1i(program.at("depth"), UNITS.scratch);
    gl.bindVertexArray(null);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    const pixels = new Uint32Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA_INTEGER, gl.UNSIGNED_INT, pixels);
    gl.deleteFramebuffer(framebuffer);
    for (const texture of [bits, depth]) gl.deleteTexture(texture);
    return new Float32Array(pixels.buffer).filter((_, i) => i % 4 === 0);
  }

  delete(): void {
    this.gl.deleteFramebuffer(this.framebuffer);
    for (const buffer of this.buffers) this.gl.deleteRenderbuffer(buffer);
  }

  private copyTo(framebuffer: WebGLFramebuffer | null, buffers: number): void {
    const { gl } = this;
    const all = [0, 0, this.width, this.height] as const;
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, this.framebuffer);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, framebuffer);
    gl.blitFramebuffer(...all, ...all, buffers, gl.NEAREST);
  }
}
