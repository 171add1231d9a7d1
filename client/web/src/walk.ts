import { distance, type Vec2, type Vec3 } from "./core/geometry";
import type { Answer, Place, Request, Track, Update, Welcome } from "./core/messages";
import type { Options } from "./options";
import { Client, type ClientSettings, type News } from "./wasm/client";
import { lonLatOf, Pilot, seconds } from "./wasm/pilot";
import { Wayfinder } from "./wasm/wayfinder";

const RADIANS = Math.PI / 180;
const DEFAULT_SPEED_KMH = 18;
/** How far the eye goes before it asks again which street it is in. */
const STREET_STEP_M = 8;

/** Where the eye is to be put. */
export type Spot = Partial<
  Pick<Options, "at" | "z" | "eye" | "look" | "fly" | "tour" | "overview" | "above">
>;

/** Whoever shows a walk to its visitor. */
export interface Companion {
  announce(text: string): void;
  /** It is not clear which of these places `text` means. */
  offer(text: string, answer: Answer): void;
  /** The visitor has asked to go somewhere else, and has not yet left. */
  onJump(): void;
  onOtherCity(): void;
}

export function toleranceOf({ detail, pixels }: Options, pixelRadians: number): number {
  return { auto: pixels * pixelRadians, full: 0, coarse: Infinity }[detail];
}

export function clientSettingsOf(options: Options, pixelRadians: number): ClientSettings {
  const speedMPerS = (options.speed ?? DEFAULT_SPEED_KMH) / 3.6;
  return {
    cellSizeM: options.cellSize,
    // A browser frees what has been decoded only some time after it has gone to the graphics card.
    memoryBudgetBytes: (options.cacheMb - Math.max(options.cacheMb - 32, 0) / 4) * 1e6,
    speedMPerS,
    toleranceRadians: toleranceOf(options, pixelRadians),
    takesTextures: !options.noTextures,
    stalls: options.lagPolicy === "stall",
    usesInstant: !options.noInstant,
    countsPositions: options.step > 0 || options.frames > 0,
    keepsSpeed: options.speed !== undefined,
    seed: options.seed,
    altitudeM: options.altitude,
    walkM: speedMPerS * options.step * options.frames || Infinity,
  };
}

/** Someone in a city, with no screen: gets the eye to where it is wanted, and knows where that is. */
export class Walk {
  readonly client: Client;
  readonly pilot: Pilot;
  readonly wayfinder: Wayfinder;
  welcome: Welcome | undefined;
  street = "";
  /** Of the place that is marked. */
  targetName = "";

  private streetAskedAt: Vec3 | undefined;
  private refusal = "";
  /** Counts the times that the eye is sent somewhere, so that a slow search cannot overtake. */
  private errands = 0;

  constructor(
    options: Options,
    pixelRadians: number,
    send: (request: Request) => void,
    private readonly companion: Companion,
  ) {
    this.client = new Client(clientSettingsOf(options, pixelRadians), send, seconds());
    this.client.onNews = (news) => this.hear(news);
    this.pilot = new Pilot(this.client);
    this.wayfinder = new Wayfinder(this.client);
    this.goTo(options);
  }

  /** Whether the eye has a place yet. */
  get hasJoined(): boolean {
    return this.pilot.state.hasJoined;
  }

  /** None in a city that has no place on Earth. */
  get lonLat(): Vec2 | undefined {
    return this.welcome?.graticule && lonLatOf(this.welcome.graticule, this.client.eye);
  }

  /** What a link to this view has after its #. */
  get link(): string {
    const { walker, camera, isFlying, isTouring, isLifted } = this.pilot.state;
    const { eye } = walker;
    const { lonLat } = this;
    const list = (digits: number, ...values: number[]): string =>
      values.map((x) => Number(x.toFixed(digits))).join(",");
    const lookOf = ({ heading, pitch }: typeof camera): string =>
      list(1, (heading / RADIANS) % 360, pitch / RADIANS);
    const above = list(1, ...camera.eye.map((metres, axis) => metres - eye[axis]));
    return [
      lonLat
        ? `at=${list(7, lonLat[1], lonLat[0])}&z=${list(2, eye[2])}`
        : `eye=${list(2, ...eye)}`,
      `look=${lookOf(walker)}`,
      isFlying && "fly",
      isTouring && "tour",
      isLifted && `overview&above=${above},${lookOf(camera)}`,
    ]
      .filter(Boolean)
      .join("&");
  }

  /** Throws an Error if the server contradicts itself. */
  apply(update: Update): void {
    if (update.kind === "tour") this.refusal = update.error;
    this.client.apply(update, seconds());
    if (update.kind !== "welcome") return;
    this.welcome = update;
    if (!update.isResumed) this.streetAskedAt = undefined;
  }

  /** Call it when the eye may have moved. */
  lookAround(): void {
    const { eye } = this.client;
    if (this.streetAskedAt && distance(eye, this.streetAskedAt) < STREET_STEP_M) return;
    this.streetAskedAt = eye;
    this.client.ask("street", {}, ({ places }) => (this.street = places.at(0)?.name ?? ""));
  }

  goTo({ at, z, eye, look, fly: flies, tour: tours, overview: isOverview, above }: Spot): void {
    const errand = ++this.errands;
    const [heading, pitch] = look?.map((degrees) => degrees * RADIANS) ?? [];
    const lifted = above && {
      eye: [above[0], above[1], above[2]] as const,
      heading: above[3] * RADIANS,
      pitch: above[4] * RADIANS,
    };
    const spot = { heading, pitch, flies, tours, isOverview, lifted };
    if (at === undefined) return this.wayfinder.goTo({ ...spot, eye });
    this.client.ask("search", { text: at }, (answer) => {
      if (errand !== this.errands) return;
      const place = answer.isClear ? answer.places.at(0) : undefined;
      if (place) this.nameTarget(place);
      else if (answer.places.length > 0) this.companion.offer(at, answer);
      else this.companion.announce(`${at}: ${answer.error || "no such place was found"}.`);
      if (place || !this.hasJoined) this.wayfinder.goTo({ ...spot, place, z });
    });
  }

  visit(place: Place): void {
    this.setOff();
    this.nameTarget(place);
    this.wayfinder.visit(place);
  }

  /** To what a click has met. */
  approach(hit: Place): void {
    this.setOff();
    this.wayfinder.approach(hit);
  }

  follow(track: Track): void {
    this.setOff();
    this.wayfinder.follow(track);
  }

  private setOff(): void {
    ++this.errands;
    this.companion.onJump();
  }

  private nameTarget({ name, kind }: Place): void {
    this.targetName = kind === "position" ? "" : name;
  }

  private hear(news: News): void {
    if (news === "otherCity") this.companion.onOtherCity();
    const words = {
      freed: "You were in a building or under the ground, and have been moved.",
      otherCity: "The server now has another city, so the walk begins anew.",
      routeRefused: `That route cannot be followed: ${this.refusal}.`,
    };
    this.companion.announce(words[news]);
  }
}
