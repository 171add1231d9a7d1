import { gazeContains, isOnCourse, widened, type Gaze } from "./gaze";
import { boxContains, distance, isSame, length, ZERO, type Vec3 } from "./geometry";
import { Holdings, type VisibleSet } from "./holdings";
import { InstantAsker } from "./instant_asker";
import { LagMeter } from "./lag_meter";
import type { Answer, Hello, Neighbourhood, Position, Question, Request } from "./messages";
import type { Topic, TourRequest, Update } from "./messages";

export interface ClientSettings extends Omit<Hello, "kind" | "resume"> {
  /** Whether an eye waits at a place whose view has not all arrived, or goes on with holes. */
  stalls: boolean;
  usesInstant: boolean;
  /** Has the server say when it has sent all for each position, for `isSettled`. */
  countsPositions: boolean;
}

/**
 * All of a client but its socket and its screen: where the eye is, what to draw from there, what to
 * tell the server, and how much it has lagged. Times are seconds.
 */
export class Client {
  readonly holdings = new Holdings();
  readonly lag: LagMeter;
  eye = ZERO;
  /** Why the last connection ended, until another is welcomed; otherwise empty. */
  interruption = "";
  readonly totals = { bytes: 0, firstViewBytes: 0, textureBytes: 0, peakMemory: 0, welcomes: 0 };

  /** Ahead of the eye while that is stalled. */
  private wanted = ZERO;
  private reported: Position | undefined;
  private gaze: Gaze | undefined;
  private instant: InstantAsker | undefined;
  private awaitedTour: TourRequest | undefined;
  private readonly questions = new Map<Topic, [Question, (answer: Answer) => void]>();
  private lastQuestion = 0;
  private lastPosition = 0;
  private settledPosition = 0;

  /** Sends Hello. */
  constructor(
    private readonly settings: ClientSettings,
    private readonly send: (request: Request) => void,
    start: number,
  ) {
    this.lag = new LagMeter(start);
    this.greet();
  }

  get isStalled(): boolean {
    return !isSame(this.wanted, this.eye);
  }

  /** What to draw from the eye. While there is none, Holdings.allToDraw() is the best picture. */
  get view(): VisibleSet | undefined {
    return this.reported && this.holdings.completeSetAt(this.eye);
  }

  /** Whether no more detail is to come for the eye, as far as it can tell. */
  get isSettled(): boolean {
    return !this.holdings.awaitsDetail && this.settledPosition === this.lastPosition;
  }

  /** Begins a connection, and tells it all that the server needs to carry on. */
  greet(): void {
    this.instant = undefined;
    this.send({ ...this.settings, kind: "hello", resume: this.holdings.report() });
    if (this.awaitedTour) this.send(this.awaitedTour);
    for (const [question] of this.questions.values()) this.send(question);
    if (this.reported) this.report({ ...this.reported, eye: this.wanted });
  }

  /** Throws an Error if the server contradicts itself. */
  apply(update: Update, now: number): void {
    const { holdings, settings, totals } = this;
    totals.bytes += update.bytes;
    if (this.lag.timeToFirstView === undefined) totals.firstViewBytes = totals.bytes;
    holdings.apply(update);
    if (holdings.memoryBytes > settings.memoryBudgetBytes)
      throw new Error("it sent more than the memory budget");
    totals.peakMemory = Math.max(totals.peakMemory, holdings.memoryBytes);
    switch (update.kind) {
      case "welcome":
        ++totals.welcomes;
        this.interruption = "";
        if (update.offersInstant && settings.usesInstant)
          this.instant = new InstantAsker(settings.speedMPerS);
        break;
      case "ending":
        this.interruption = update.reason;
        if (update.mayRetry) this.greet();
        break;
      case "textures":
        totals.textureBytes += update.bytes;
        break;
      case "detailStatus":
        this.settledPosition = update.settledPosition || this.settledPosition;
        break;
      case "tour":
        this.awaitedTour = undefined;
        break;
      case "sceneChanged":
        this.instant?.onSceneChanged();
        break;
      case "instantSet":
        this.instant?.onAnswer(update, now);
        break;
      case "answer":
        this.passOn(update);
    }
    this.recordLag(now);
  }

  /** The answer is a "tour" update. */
  askForTour(request: TourRequest): void {
    this.send((this.awaitedTour = request));
  }

  /** It replaces any question on that topic, which is then never answered. */
  ask(topic: Topic, terms: Partial<Question>, onAnswer: (answer: Answer) => void): void {
    const number = ++this.lastQuestion;
    const question: Question = { eye: this.eye, ...terms, kind: "question", topic, number };
    this.questions.set(topic, [question, onAnswer]);
    this.send(question);
  }

  /** Puts the eye anywhere at once. Nothing is streamed before the first call. */
  jumpTo(eye: Vec3, isFlying: boolean, now: number): void {
    this.eye = this.wanted = eye;
    this.askForInstantSet(this.instant?.onJump(eye, now)); // First, so that it is computed first.
    this.report({ eye, velocity: ZERO, isFlying });
    this.recordLag(now);
  }

  /** Moves the eye, and returns true, unless it is stalled. Call it at every step, moving or not. */
  moveTo(wanted: Position, now: number): boolean {
    this.wanted = wanted.eye;
    const mayMove = !this.settings.stalls || !!this.holdings.completeSetAt(wanted.eye);
    if (mayMove) this.eye = wanted.eye;
    // A stalled client reports where it waits to go, which makes that cell the most urgent.
    if (this.isNews(wanted)) this.report(wanted);
    this.askForInstantSet(this.instant?.onStep(wanted, now));
    this.recordLag(now);
    return mayMove;
  }

  /** Says what the picture takes in. While the eye walks, textures elsewhere are then coarse. */
  look(gaze: Gaze): void {
    this.gaze = gaze;
    const before = this.reported;
    if (!before) return;
    const mayNarrow = !before.gaze && this.gazeAt(before) !== undefined;
    const hasTurnedAway = before.gaze !== undefined && !gazeContains(before.gaze, gaze);
    if (mayNarrow || hasTurnedAway) this.report({ ...before, eye: this.wanted });
  }

  /** To report. An eye that stands or flies is likely to look about. */
  private gazeAt({ velocity, isFlying }: Position): Gaze | undefined {
    const ROOM_TO_TURN = 0.05;
    if (isFlying || isSame(velocity, ZERO) || !this.settings.takesTextures) return undefined;
    return this.gaze && widened(this.gaze, ROOM_TO_TURN);
  }

  private passOn(answer: Answer): void {
    const awaited = this.questions.get(answer.topic);
    if (awaited?.[0].number !== answer.number) return;
    this.questions.delete(answer.topic);
    awaited[1](answer);
  }

  private askForInstantSet(region: Neighbourhood | undefined): void {
    if (region) this.send({ kind: "instantRequest", region });
  }

  private report(position: Position): void {
    this.reported = { ...position, gaze: this.gazeAt(position) };
    const number = this.settings.countsPositions ? ++this.lastPosition : 0;
    this.send({ ...this.reported, kind: "position", number });
  }

  /** The server needs to hear of each crossing, and of enough else to order its prefetch. */
  private isNews({ eye, velocity, isFlying }: Position): boolean {
    const before = this.reported;
    if (before?.isFlying !== isFlying) return true;
    if (before.gaze && isSame(velocity, ZERO)) return true;
    if (before.gaze && !isOnCourse(before.eye, before.velocity, eye)) return true;
    const reachM = Math.max(5, length(before.velocity) / 4);
    const speed = Math.max(length(velocity), length(before.velocity));
    return (
      (isFlying && Math.sign(velocity[2]) !== Math.sign(before.velocity[2])) ||
      this.holdings.cells.some(
        ({ region }) => boxContains(region, before.eye) && !boxContains(region, eye),
      ) ||
      eye.some((x, axis) => Math.abs(x - before.eye[axis]) > (axis < 2 || isFlying ? reachM : 1)) ||
      distance(eye, before.eye) > Math.max(5, speed / 4) ||
      distance(velocity, before.velocity) > Math.max(0.5, speed / 2)
    );
  }

  private recordLag(now: number): void {
    // The first view is the one from the eye, even if it is already waiting to go elsewhere.
    const judged = this.lag.timeToFirstView === undefined ? this.eye : this.wanted;
    if (!this.reported || !this.holdings.completeSetAt(judged)) this.lag.record("incomplete", now);
    else this.lag.record(this.holdings.awaitsDetail ? "refining" : "complete", now);
  }
}
