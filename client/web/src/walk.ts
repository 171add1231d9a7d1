import { distance, EYE_HEIGHT_M, withHeight, type Vec2, type Vec3 } from "./core/geometry";
import type { Place, Request, Tour, Track, Update, Welcome } from "./core/messages";
import type { Options } from "./options";
import { Client, type ClientSettings } from "./wasm/client";
import { lonLatOf, Pilot, seconds } from "./wasm/pilot";

const RADIANS = Math.PI / 180;
/** How far the eye goes before it asks again which street it is in. */
const STREET_STEP_M = 8;

/** Where the eye is to be put. */
export type Spot = Partial<
  Pick<Options, "at" | "z" | "eye" | "look" | "fly" | "tour" | "overview">
>;

export function toleranceOf({ detail, pixels }: Options, pixelRadians: number): number {
  return { auto: pixels * pixelRadians, full: 0, coarse: Infinity }[detail];
}

export function clientSettingsOf(options: Options, pixelRadians: number): ClientSettings {
  return {
    cellSizeM: options.cellSize,
    // A browser frees what has been decoded only some time after it has gone to the graphics card.
    memoryBudgetBytes: (options.cacheMb - Math.max(options.cacheMb - 32, 0) / 4) * 1e6,
    speedMPerS: options.speed / 3.6,
    toleranceRadians: toleranceOf(options, pixelRadians),
    takesTextures: !options.noTextures,
    stalls: options.lagPolicy === "stall",
    usesInstant: !options.noInstant,
    countsPositions: options.step > 0 || options.frames > 0,
  };
}

/** Someone in a city, with no screen: gets the eye to where it is wanted, and knows where that is. */
export class Walk {
  readonly client: Client;
  readonly pilot: Pilot;
  welcome: Welcome | undefined;
  /** Whether the eye has a place yet. */
  hasJoined = false;
  street = "";

  private track: Track | undefined;
  private onTour: ((tour: Tour) => void) | undefined;
  private streetAskedAt: Vec3 | undefined;

  constructor(
    private readonly options: Options,
    pixelRadians: number,
    send: (request: Request) => void,
    private readonly announce: (text: string) => void,
  ) {
    this.client = new Client(clientSettingsOf(options, pixelRadians), send, seconds());
    this.pilot = new Pilot(this.client);
    this.goTo(options);
  }

  /** None in a city that has no place on Earth. */
  get lonLat(): Vec2 | undefined {
    return this.welcome?.graticule && lonLatOf(this.welcome.graticule, this.client.eye);
  }

  /** What a link to this spot has after its #. */
  get link(): string {
    const { walker, isFlying, isLifted } = this.pilot.state;
    const { eye, heading, pitch } = walker;
    const { lonLat } = this;
    const list = (digits: number, ...values: number[]): string =>
      values.map((x) => Number(x.toFixed(digits))).join(",");
    const where = lonLat
      ? `at=${list(7, lonLat[1], lonLat[0])}&z=${list(2, eye[2])}`
      : `eye=${list(2, ...eye)}`;
    const look = list(1, (heading / RADIANS) % 360, pitch / RADIANS);
    return `${where}&look=${look}${isFlying ? "&fly" : ""}${isLifted ? "&overview" : ""}`;
  }

  /** Throws an Error if the server contradicts itself. */
  apply(update: Update): void {
    this.client.apply(update, seconds());
    if (update.kind === "welcome") this.welcome = update;
    if (update.kind === "tour") this.onTour?.(update);
    if (!this.hasJoined || this.onTour) return;
    const isAnew = update.kind === "welcome" && !update.isResumed;
    if (isAnew) this.streetAskedAt = undefined;
    // An edit may put up a building round the walker.
    if (isAnew || (!this.pilot.state.isTouring && this.pilot.isEnclosed)) this.freeTheEye();
  }

  /** Call it when the eye may have moved. */
  lookAround(): void {
    const { eye } = this.client;
    if (this.streetAskedAt && distance(eye, this.streetAskedAt) < STREET_STEP_M) return;
    this.streetAskedAt = eye;
    this.client.ask("street", {}, ({ places }) => (this.street = places.at(0)?.name ?? ""));
  }

  goTo(spot: Spot): void {
    this.track = undefined;
    if (spot.at === undefined) return this.arrive(spot, spot.eye);
    this.client.ask("search", { text: spot.at }, ({ places, error }) => {
      const place = places.at(0);
      if (!place) this.announce(`${spot.at ?? ""}: ${error || "no such place was found"}`);
      if (!place && this.hasJoined) return;
      const z = spot.z ?? (spot.fly && place ? place.eye[2] + this.options.altitude : undefined);
      const eye = place && z !== undefined ? withHeight(place.point, z) : place?.eye;
      this.arrive(spot, eye, place?.heading);
    });
  }

  /** A flier keeps its height over the ground. */
  visit({ eye, heading }: Place): void {
    const { pilot } = this;
    const { isFlying, isLifted, walker } = pilot.state;
    const lift = isFlying && !isLifted ? pilot.heightM - EYE_HEIGHT_M : 0;
    pilot.place({
      eye: withHeight(eye, eye[2] + lift),
      heading,
      pitch: isFlying ? walker.pitch : 0.1,
    });
    if (!this.track) return;
    this.track = undefined; // It is left behind, and the next tour is the city's own.
    this.askForTour(undefined, () => undefined);
  }

  follow(track: Track): void {
    const before = this.track;
    this.track = track;
    this.askForTour(undefined, (tour) => {
      if (!tour.error) return this.pilot.resumeTour();
      this.track = before;
      this.announce(`That route cannot be followed: ${tour.error}`);
    });
  }

  private arrive(spot: Spot, wantedEye: Vec3 | undefined, facing?: number): void {
    this.askForTour(wantedEye, ({ path, openEye }) => {
      const { pilot, welcome } = this;
      if (!welcome) return;
      const eye: Vec3 =
        openEye ?? (spot.fly && path.length > 0 ? [path[0], path[1], path[2]] : welcome.start);
      const [heading, pitch] = spot.look?.map((degrees) => degrees * RADIANS) ?? [
        facing ?? welcome.startHeading,
        0,
      ];
      if (spot.tour) pilot.resumeTour();
      else pilot.place({ eye, heading, pitch }, spot.fly ?? false);
      if (spot.overview) pilot.toggleLift(true);
      this.hasJoined = true;
    });
  }

  private freeTheEye(): void {
    const wanted = this.client.eye;
    const onAnswer = ({ openEye }: Tour): void => {
      const { pilot } = this;
      if (!openEye || distance(openEye, wanted) < 0.01 || pilot.state.isTouring) return;
      this.announce("You were in a building or under the ground, and have been moved.");
      pilot.place({ ...pilot.state.walker, eye: openEye });
    };
    this.askForTour(wanted, onAnswer, true);
  }

  /** The answer also says where an eye that is wanted at `wantedEye` can be. */
  private askForTour(
    wantedEye: Vec3 | undefined,
    then: (tour: Tour) => void,
    keepsPlace = false,
  ): void {
    const { seed, fly, altitude, speed, step, frames } = this.options;
    const { track } = this;
    const altitudeM = fly && !track ? altitude : 0;
    // The whole tour comes before the first view, so a run of known length asks for little more.
    const walkM = (speed / 3.6) * step * frames || Infinity;
    const lengthM = altitudeM > 0 || track ? 50_000 : Math.min(walkM + 100, 10_000);
    this.client.askForTour({ kind: "tourRequest", seed, lengthM, altitudeM, wantedEye, track });
    this.onTour = (tour) => {
      this.onTour = undefined;
      if (!tour.error) this.pilot.setTour(tour, keepsPlace);
      then(tour);
    };
  }
}
