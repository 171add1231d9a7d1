import { clamp, distance, isSame, length, planDistance, ZERO, type Vec3 } from "./geometry";
import { isInNeighbourhood } from "./holdings";
import type { InstantSet, Neighbourhood, Position } from "./messages";

/** The radii that the server shrinks occluders by, from the least that is worth asking for. */
const EPSILON_STEPS_M = [1.5, 2.2, 3];
const MAX_EPSILON_M = 32;
const LEAST_CLIMB_M = 0.05;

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
    if (isSame(eye, asked.centre) || (isSame(velocity, ZERO) && isInNeighbourhood(asked, eye)))
      return undefined;

    // The next set must be here before the eye, at full speed, can leave this one.
    const lead = this.visibilityTime + this.step;
    const isDue =
      planDistance(eye, asked.centre) + this.speed * lead >= asked.epsilonM ||
      Math.abs(eye[2] + velocity[2] * lead - asked.centre[2]) > asked.climbM;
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

  private ask(centre: Vec3, velocity: Vec3, now: number): Neighbourhood {
    // A set must last while it travels here, and then until the next has come.
    const lemma = clamp(this.speed * (2 * this.visibilityTime - this.step), 0, MAX_EPSILON_M);
    const epsilonM = EPSILON_STEPS_M.find((step) => step >= lemma) ?? lemma;
    const gradient = Math.abs(velocity[2]) / (length(velocity) || 1);
    this.waitingSince = now;
    return (this.asked = { centre, epsilonM, climbM: LEAST_CLIMB_M + epsilonM * gradient });
  }
}
