import type { Ending, Update } from "./core/messages";
import type { Gl } from "./draw/gl";
import type { DrawCount } from "./draw/mesh_pool";
import { Renderer } from "./draw/renderer";
import type { Options } from "./options";
import { FrameStats, type Stats } from "./stats";
import { toleranceOf, Walk, type Companion } from "./walk";
import { pixelRadians, seconds, type Controls } from "./wasm/pilot";
import { Network } from "./worker/network";

/** What the viewer needs of all that surrounds its picture. */
export interface Surroundings extends Companion {
  controls(): Controls;
  /** The viewer has stopped, until it is told to retry, or the server comes back. */
  onFailure(ending: Pick<Ending, "reason" | "needsToken">): void;
  onWelcome(): void;
  /** After each chance to draw. `drawn` is there if it did. */
  onTick(drawn: DrawCount | undefined): void;
}

/** A long hitch must not become a leap. */
const LONGEST_STEP_S = 0.25;
/** After it has given a server up for lost. */
const KNOCK_EVERY_MS = 3000;

/** Takes updates, moves the eye and draws, at the pace of the screen. */
export class Viewer {
  readonly walk: Walk;
  readonly frames = new FrameStats();
  /** Above zero from a server that can miss objects. */
  pixelError = 0;
  /** None while the context is lost. */
  renderer: Renderer | undefined;

  private readonly network: Network;
  private animation = 0;
  private nextKnock: ReturnType<typeof setTimeout> | undefined;
  private tickedAt = seconds();
  private steppedAfter = 0;
  private coarsestRadians = 0;
  private hasFailed = false;
  /** Not after the server has contradicted itself. */
  private mayResume = true;
  private peakMemory = 0;
  /** What the last picture was of. An unchanged one is not drawn again, which spares a battery. */
  private shown = "";

  constructor(
    private readonly gl: Gl,
    private readonly options: Options,
    url: string,
    private readonly around: Surroundings,
  ) {
    const settings = { url, token: options.token ?? "", reconnectSeconds: options.reconnect };
    this.network = new Network(settings, Math.min(this.budgetBytes / 32, 32e6), () =>
      this.onArrival(),
    );
    this.walk = new Walk(
      options,
      pixelRadians(gl.canvas),
      (request) => this.network.send(request),
      around,
    );
    gl.canvas.addEventListener("webglcontextlost", (event) => {
      event.preventDefault(); // Or it would not be given back.
      this.renderer = undefined;
    });
    gl.canvas.addEventListener("webglcontextrestored", () => this.retry());
    // Later, since the worker cannot start while this task runs, and shaders take a while.
    this.animation = requestAnimationFrame(() => {
      this.makeRenderer();
      this.tick();
    });
  }

  private get budgetBytes(): number {
    return this.options.cacheMb * 1e6;
  }

  /** Of the meshes, the atlas and the updates that wait. */
  get memoryBytes(): number {
    return (this.renderer?.memoryBytes ?? 0) + this.network.waitingBytes;
  }

  get isComplete(): boolean {
    const { lag, places } = this.walk.client.status;
    return !lag.isLagging && places.view >= 0;
  }

  stats(): Stats {
    return this.frames.report(this.walk, this.pixelError, this.peakMemory);
  }

  /** Connects anew. Meshes live only in graphics memory, so a new context starts from nothing. */
  retry(token = this.network.settings.token): void {
    const { client } = this.walk;
    clearTimeout(this.nextKnock);
    this.hasFailed = false;
    this.network.settings = { ...this.network.settings, token };
    if (!this.renderer && !this.gl.isContextLost()) {
      this.mayResume = false;
      this.makeRenderer();
    }
    client.greet(this.mayResume);
    this.mayResume = true;
  }

  close(): void {
    cancelAnimationFrame(this.animation);
    clearTimeout(this.nextKnock);
    this.network.close();
    this.gl.getExtension("WEBGL_lose_context")?.loseContext();
  }

  /** Into the canvas, whose picture lasts until this task ends. */
  draw(): DrawCount | undefined {
    const { pilot } = this.walk;
    return this.renderer?.draw({
      eyeHeightM: pilot.heightM,
      triangleBudget: Math.min(this.options.maxTriangles, 2 ** 32 - 1),
      showsVoid: pilot.state.isLifted,
    });
  }

  private makeRenderer(): void {
    const { gl, walk, options, budgetBytes } = this;
    this.guarded(
      () => (this.renderer = new Renderer(gl, walk.client.wasm, options.quality, budgetBytes)),
    );
  }

  private guarded(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      this.fail({
        reason: error instanceof Error ? error.message : String(error),
        needsToken: false,
      });
    }
  }

  private fail(ending: Pick<Ending, "reason" | "needsToken" | "mayComeBack">): void {
    this.hasFailed = true;
    if (ending.mayComeBack) this.nextKnock = setTimeout(() => this.retry(), KNOCK_EVERY_MS);
    this.around.onFailure(ending);
  }

  /** A hidden tab gets no ticks, and must keep up with the server all the same. */
  private onArrival(): void {
    const isIdle = seconds() - this.tickedAt > LONGEST_STEP_S;
    const hadJoined = this.walk.hasJoined;
    if (isIdle || !this.isComplete || this.options.step > 0)
      this.takeUpdates(isIdle ? Infinity : 0);
    // Or a tour would seem to stand until the next frame, and be sent what it is about to pass.
    if (this.walk.hasJoined && !hadJoined) this.steer(this.around.controls(), 0);
  }

  private steer(controls: Controls, stepS: number): void {
    const { width, height } = this.gl.canvas;
    this.walk.pilot.advance(controls, stepS, width / height);
  }

  /** At least one, and more for as long as the ration lasts. */
  private takeUpdates(rationS: number): void {
    if (!this.renderer && !this.gl.isContextLost()) return;
    const deadline = seconds() + rationS;
    for (let update; !this.hasFailed && (update = this.network.take()); ) {
      const atlasBytes = this.renderer?.textures.memoryBytes;
      try {
        this.apply(update);
      } catch (error) {
        this.mayResume = false;
        this.fail({
          reason: `the server sent something wrong: ${(error as Error).message}`,
          needsToken: false,
        });
      }
      // A driver holds on to the last atlas until a frame has been drawn with the next.
      if (seconds() >= deadline || this.renderer?.textures.memoryBytes !== atlasBytes) return;
    }
  }

  private apply(update: Update): void {
    const { around, renderer } = this;
    const wasFull = renderer?.textures.isFull;
    this.walk.apply(update);
    const takesRoom = update.kind === "release" && (update.textureRoom ?? 0) > this.budgetBytes;
    if (!takesRoom) renderer?.apply(update);
    if (takesRoom || (renderer?.memoryBytes ?? 0) > this.budgetBytes)
      throw new Error("it sent more than the memory budget");
    this.peakMemory = Math.max(this.peakMemory, this.memoryBytes);
    if (update.kind !== "nothing") this.shown = "";
    if (update.kind === "ending" && !update.mayRetry) this.fail(update);
    if (update.kind === "welcome") around.onWelcome();
    if (update.kind === "accuracy") this.pixelError = update.pixelError;
    if (renderer?.textures.isFull && !wasFull)
      around.announce(
        "The graphics card has no room for more textures, so some surfaces stay blurred.",
      );
    if (
      update.kind === "cellSet" &&
      !update.isPreview &&
      update.coarserToleranceRadians > this.coarsestRadians
    ) {
      this.coarsestRadians = update.coarserToleranceRadians;
      const pixels = (this.coarsestRadians / pixelRadians(this.gl.canvas)).toPrecision(2);
      around.announce(`To fit in memory, far things are drawn to within ${pixels} pixels.`);
    }
  }

  private tick(): void {
    this.animation = requestAnimationFrame(() => this.tick());
    const { walk, options } = this;
    const start = seconds();
    const elapsed = Math.min(start - this.tickedAt, LONGEST_STEP_S);
    this.tickedAt = start;
    if (options.frames > 0 && this.frames.frames >= options.frames) return;
    // Uploads are rationed, so that a burst of prefetch does not drop a frame.
    this.takeUpdates(this.isComplete ? Math.max(0.003, elapsed / 4) : 0.03);
    const controls = this.around.controls();
    walk.client.setTolerance(toleranceOf(options, pixelRadians(this.gl.canvas)));
    let drawn: DrawCount | undefined;
    if (walk.hasJoined) {
      this.steer(controls, options.step > 0 ? this.nextStep() : elapsed);
      walk.lookAround();
      if (this.isWorthDrawing()) this.guarded(() => (drawn = this.showFrame(start)));
    }
    this.around.onTick(drawn);
  }

  /** Complete frame n shows time n × step, however long the network takes. */
  private nextStep(): number {
    const { frames } = this.frames;
    const isDue = frames > 0 && (this.steppedAfter !== frames || this.walk.client.status.isStalled);
    this.steppedAfter = frames;
    return isDue ? this.options.step : 0;
  }

  private isWorthDrawing(): boolean {
    const { client, pilot } = this.walk;
    const { step, frames } = this.options;
    if (step > 0 || this.frames.frames + 1 === frames)
      return (
        this.isComplete &&
        client.status.isSettled &&
        !(pilot.state.isLifted && client.shown?.neighbourhood)
      );
    // Until the first view there would only be holes to show, and drawing would slow its coming.
    if (!client.status.hasHadView) return false;
    const before = this.shown;
    this.shown = JSON.stringify([pilot.state.camera, this.gl.canvas.width, this.gl.canvas.height]);
    return this.shown !== before || frames > 0 || (this.renderer?.isBehind ?? false);
  }

  private showFrame(start: number): DrawCount | undefined {
    const drawn = this.draw();
    if (!drawn || !this.isComplete) return drawn;
    if (this.options.step > 0 || this.options.frames > 0) this.renderer?.finish();
    if (this.frames.frames === 0) performance.mark("sightline-first-view");
    this.frames.add(1000 * (seconds() - start), drawn, !!this.walk.client.view?.neighbourhood);
    return drawn;
  }
}
