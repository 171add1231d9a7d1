import { add, clamp, distance, isSame, length, scale, ZERO, type Vec3 } from "./geometry";
import { isInNeighbourhood } from "./holdings";
import type { InstantSet, Neighbourhood, Position } from "./messages";

/** Below these a set is hardly tighter, and costs more to ask for than it saves. */
const LEAST_EPSILON_M = 0.5;
const LEAST_INTERVAL_S = 0.25;
/** A set is centred ahead of the eye, which then crosses nearly all of it and not half. */
const AHEAD = 0.9;
const MAX_EPSILON_M = 32;
const LEAST_CLIMB_M = 0.05;

const courseOf = (velocity: Vec3): Vec3 => scale(velocity, 1 / (length(velocity) || 1));

/**
 * Decides when to ask for the next ε-set, and how wide it must be (Wonka et al. 2001, Lemma 4.1).
 * It asks by distance travelled, so a client that stands costs nothing. Times are seconds.
 */
export class InstantAsker {
  private latency = 0;
  private step = 0;
  private speed = 0;
  private lastStep: { eye: Vec3; time: number } | undefined;
  private asked: Neighbourhood | undefined;
  private askedFrom = ZERO;
  private waitingSince: number | undefined;
  private quietUntil = 0;

  constructor(private readonly usualSpeed: number) {}

  /** Call it at every step. Returns a request, if one is due. */
  onStep({ eye, velocity }: Position, now: number): Neighbourhood | undefined {
    const { asked, lastStep } = this;
    this.speed = Math.max(this.usualSpeed, length(velocity));
    if (lastStep && now > lastStep.time) {
      // A hidden tab takes no steps, and that says nothing of the next.
      const elapsed = Math.min(now - lastStep.time, 1);
      this.step += (this.step === 0 ? 1 : 0.2) * (elapsed - this.step);
      this.speed = Math.max(this.speed, distance(eye, lastStep.eye) / Math.max(elapsed, this.step));
    }
    this.lastStep = { eye, time: now };
    if (this.waitingSince !== undefined || now < this.quietUntil) return undefined;
    if (!asked) return this.ask(eye, velocity, now);
    if (isSame(eye, this.askedFrom)) return undefined;
    // The next set must be here before the eye, at full speed, can leave this one.
    const soon = add(
      eye,
      scale(courseOf(velocity), this.speed * (this.visibilityTime + this.step)),
    );
    const isDue = !isInNeighbourhood(asked, soon) || !isInNeighbourhood(asked, eye);
    return isDue ? this.ask(eye, velocity, now) : undefined;
  }

  /** The request replaces any that is under way. */
  onJump(eye: Vec3, now: number): Neighbourhood {
    this.speed = this.usualSpeed;
    this.lastStep = undefined;
    return this.ask(eye, ZERO, now);
  }

  onAnswer({ region, isDeclined }: InstantSet, now: number): void {
    const { asked, waitingSince } = this;
    if (waitingSince === undefined || !asked || !isSame(region.centre, asked.centre)) return;
    const latency = now - waitingSince;
    this.waitingSince = undefined;
    // Quick to rise and slow to fall: too small an ε is worse than too large.
    this.latency += (latency > this.latency ? 0.5 : 0.1) * (latency - this.latency);
    if (!isDeclined) return;
    this.asked = undefined;
    this.quietUntil = now + 3;
  }

  /** The last set no longer holds. One that is on its way will. */
  onSceneChanged(): void {
    if (this.waitingSince === undefined) this.asked = undefined;
  }

  /** The latency in whole steps, for an answer is of no use until the next. */
  private get visibilityTime(): number {
    const { latency, step } = this;
    return step > 0 ? step * Math.max(Math.ceil(latency / step), 1) : latency;
  }

  private ask(eye: Vec3, velocity: Vec3, now: number): Neighbourhood {
    // A set must last while it travels here, and then until the next has come.
    const leastWay = Math.max(this.usualSpeed, length(velocity)) * LEAST_INTERVAL_S;
    const way = Math.max(this.speed * (2 * this.visibilityTime + this.step), leastWay);
    const epsilonM = clamp(way / (1 + AHEAD), LEAST_EPSILON_M, MAX_EPSILON_M);
    const ahead = scale(courseOf(velocity), epsilonM);
    const climbM = LEAST_CLIMB_M + Math.abs(ahead[2]);
    this.askedFrom = eye;
    this.waitingSince = now;
    return (this.asked = { centre: add(eye, scale(ahead, AHEAD)), epsilonM, climbM });
  }
}
