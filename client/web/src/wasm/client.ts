// The C++ client core, which client/core/client.h describes. wasm/client_calls.cpp is the other side.
import type { Vec3 } from "../core/geometry";
import type { Answer, Graticule, Hello, NodeCounts, Question, Request } from "../core/messages";
import type { Revision, Solids, Topic, TourRequest, Track, Update } from "../core/messages";
import { Instance, optional, type Argument, type Results } from "./call";
import { neighbourhoodIn, setsOf, Status, type VisibleSet } from "./holdings";
import { compiled } from "./module";

export interface ClientSettings extends Omit<Hello, "kind" | "resume"> {
  /** Whether an eye waits at a place whose view has not all arrived, or goes on with holes. */
  stalls: boolean;
  usesInstant: boolean;
  /** Has the server say when it has sent all for each position, for `isSettled`. */
  countsPositions: boolean;
  /** Of the pilot and the wayfinder. */
  keepsSpeed: boolean;
  seed: number;
  altitudeM: number;
  walkM: number;
}

/** As Wayfinder::News. */
const NEWS = ["freed", "otherCity", "routeRefused"] as const;
export type News = (typeof NEWS)[number];

/** Their places in the C++ Request. News comes after them all. */
const KINDS = { hello: 0, position: 1, tourRequest: 2, instantRequest: 3, inventory: 5, news: 7 };

function tourRequestIn(out: Results): TourRequest {
  const track = (flat: Float64Array): Track => ({
    points: Array.from({ length: flat.length / 3 }, (_, i) => [
      flat[3 * i],
      flat[3 * i + 1],
      flat[3 * i + 2],
    ]),
    mayBeMetres: out.flag(),
    keepsHeights: out.flag(),
  });
  return {
    kind: "tourRequest",
    number: out.number(),
    seed: out.number(),
    lengthM: out.number(),
    altitudeM: out.number(),
    wantedEye: out.flag() ? out.point() : undefined,
    heading: out.flag() ? out.number() : undefined,
    track: out.flag() ? track(out.list(Float64Array)) : undefined,
  };
}

export const graticuleOf = ({ centre, spacingM, degrees }: Graticule): Argument => [
  centre,
  spacingM,
  new Float64Array(degrees),
];

const revisionOf = ({
  objectCount,
  groupCount,
  revision,
}: NodeCounts & { revision: Revision }): Argument => [
  objectCount,
  groupCount,
  revision.number,
  revision.digest,
];

/** The call that takes an update, and its arguments. */
function callFor(update: Update): [string, ...Argument[]] {
  switch (update.kind) {
    case "welcome":
      return [
        "welcome",
        update.bounds.min,
        update.bounds.max,
        update.start,
        update.startHeading,
        update.offersInstant,
        revisionOf(update),
        update.isResumed,
        update.lodScheme,
        optional(update.graticule && graticuleOf(update.graticule)),
      ];
    case "tour": {
      const { path, openEye, isFlight, error, isAloft, number } = update;
      return ["tour", path, optional(openEye), isFlight, error !== "", isAloft, number];
    }
    case "sceneChanged":
      return ["scene_changed", revisionOf(update)];
    case "cellSet": {
      const { handle, cell, baseHandle, difference, isPreview, isFocus } = update;
      return ["cell_set", handle, cell.min, cell.max, baseHandle, difference, isPreview, isFocus];
    }
    case "instantSet": {
      const { region, changes, isDeclined, within } = update;
      const bounds = optional(within && [within.min, within.max]);
      return [
        "instant_set",
        region.centre,
        region.epsilonM,
        region.climbM,
        changes,
        isDeclined,
        bounds,
      ];
    }
    case "pieces":
      return ["pieces", new Uint8Array(update.pieces)];
    case "solids": {
      const solidOf = ({ footprint, bottomMm, topMm }: Solids["solids"][0]): Argument => [
        footprint,
        Number(bottomMm) / 1000,
        Number(topMm) / 1000,
      ];
      const objects = update.objects.map(({ id, ground, solids }) => [
        id,
        ground,
        solids.length,
        solids.map(solidOf),
      ]);
      return ["solids", objects.length, objects];
    }
    case "textures":
      return [
        "textures",
        new Uint32Array(
          update.levels.flatMap(({ id, lod, width, height }) => [id, lod, width, height]),
        ),
      ];
    case "release": {
      const { handles, objects, details, textureRoom } = update;
      return ["release", new Uint32Array(handles), objects, details, optional(textureRoom)];
    }
    case "detailStatus":
      return ["detail_status", update.pending, update.settledPosition];
    default:
      return [update.kind === "ending" && update.mayRetry ? "interrupted" : "other_update"];
  }
}

/** Questions have no state in the core but that they are awaited, so they are kept here. */
export class Client {
  /** Why the last connection ended, until another is welcomed; otherwise empty. */
  interruption = "";
  revision: Revision | undefined;

  readonly wasm = new Instance(compiled());
  /** It goes up with each call that may change anything. */
  calls = 0;
  onNews: ((news: News) => void) | undefined;
  private known: { status?: Status; sets?: VisibleSet[] } = {};
  private readonly questions = new Map<Topic, [Question, (answer: Answer) => void]>();
  private lastQuestion = 0;

  /** Sends Hello. */
  constructor(
    private readonly settings: ClientSettings,
    private readonly send: (request: Request) => void,
    now: number,
  ) {
    const { stalls, speedMPerS, usesInstant, toleranceRadians, countsPositions, takesTextures } =
      settings;
    this.tell(
      "start",
      stalls,
      speedMPerS,
      usesInstant,
      toleranceRadians,
      countsPositions,
      takesTextures,
      now,
      [settings.keepsSpeed, settings.seed, settings.altitudeM, settings.walkM],
    );
  }

  get status(): Status {
    return (this.known.status ??= new Status(this.wasm));
  }

  get eye(): Vec3 {
    return this.status.eye;
  }

  get sets(): VisibleSet[] {
    return (this.known.sets ??= setsOf(this.wasm));
  }

  /** What holds at the eye, once it has all arrived. */
  get view(): VisibleSet | undefined {
    return this.sets[this.status.places.view];
  }

  /** The one that has the eye. */
  get cell(): VisibleSet | undefined {
    return this.sets[this.status.places.cell];
  }

  /** What is drawn. */
  get shown(): VisibleSet | undefined {
    return this.sets[this.status.places.shown];
  }

  /** Throws an Error if the server contradicts itself. */
  apply(update: Update, now: number): void {
    this.known = {};
    this.tell(...callFor(update), update.bytes, now);
    if (update.kind === "welcome") this.interruption = "";
    if (update.kind === "welcome" || update.kind === "sceneChanged")
      this.revision = update.revision;
    if (update.kind === "ending") this.interruption = update.reason;
    if (update.kind === "answer") this.passOn(update);
  }

  greet(resumes: boolean): void {
    this.known = {};
    this.tell("greet", resumes);
  }

  setTolerance(radians: number): void {
    this.tell("set_tolerance", radians);
  }

  /** It replaces any question on that topic, which is then never answered. */
  ask(topic: Topic, terms: Partial<Question>, onAnswer: (answer: Answer) => void): void {
    const number = ++this.lastQuestion;
    const question: Question = { eye: this.eye, ...terms, kind: "question", topic, number };
    this.questions.set(topic, [question, onAnswer]);
    this.send(question);
  }

  private passOn(answer: Answer): void {
    const awaited = this.questions.get(answer.topic);
    if (awaited?.[0].number !== answer.number) return;
    this.questions.delete(answer.topic);
    awaited[1](answer);
  }

  /** Makes a call, and sends what the core has to say in return. */
  tell(name: string, ...args: Argument[]): void {
    this.known.status = undefined;
    ++this.calls;
    for (const out = this.wasm.call(name, ...args); !out.isAtEnd; ) {
      const kind = out.number();
      const news = kind === KINDS.news && NEWS[out.number()];
      if (news) this.onNews?.(news);
      else this.send(this.requestIn(out, kind));
      if (kind !== KINDS.hello) continue;
      for (const [question] of this.questions.values()) this.send(question);
    }
  }

  private requestIn(out: Results, kind: number): Request {
    switch (kind) {
      case KINDS.hello: {
        const toleranceRadians = out.number();
        const resume = out.flag()
          ? {
              revision: { number: out.bits(), digest: out.bits() },
              lodScheme: out.bits(),
              textureRoomBytes: out.bits(),
              cellHandles: [...out.list(Uint32Array)],
            }
          : undefined;
        return { ...this.settings, kind: "hello", toleranceRadians, resume };
      }
      case KINDS.position: {
        const motion = {
          eye: out.point(),
          velocity: out.point(),
          isFlying: out.flag(),
          number: out.number(),
        };
        const gaze = out.flag()
          ? { heading: out.number(), halfWidth: out.number(), dip: out.number() }
          : undefined;
        return { kind: "position", ...motion, gaze };
      }
      case KINDS.tourRequest:
        return tourRequestIn(out);
      case KINDS.instantRequest:
        return { kind: "instantRequest", region: neighbourhoodIn(out) };
      case KINDS.inventory:
        return {
          kind: "inventory",
          bases: out.list(Uint8Array).slice(),
          details: out.list(Uint8Array).slice(),
          detailLods: [...out.list(BigUint64Array)],
          detailBytes: [...out.list(Uint32Array)],
          isLast: out.flag(),
        };
      default:
        return { kind: "tolerance", radians: out.number() };
    }
  }
}
