// What can be asked of the viewer. A link has the same names as the flags of sightline-client.
import { clamp, MAX_COORDINATE_M, type Vec3 } from "./core/geometry";

export interface Options {
  /** The server's http or https address; by default, where this module came from. */
  server?: string;
  token?: string;
  /** LAT,LON, or the name of a place. */
  at?: string;
  /** With `at`, the height of the eye in scene metres. */
  z?: number;
  eye?: Vec3;
  /** Degrees from east, and from level. */
  look?: readonly [number, number];
  tour: boolean;
  seed: number;
  /** If it is not given, an eye flies if it is well above the floor. */
  fly?: boolean;
  altitude: number;
  /** In km/h. If it is not given, it is 18, and more for a flier who is high up. */
  speed?: number;
  overview: boolean;
  /** The camera of the overview: metres east, north and up from the eye, and then as `look`. */
  above?: readonly [number, number, number, number, number];
  detail: "auto" | "full" | "coarse";
  pixels: number;
  noTextures: boolean;
  noInstant: boolean;
  /** Zero leaves it to the server. */
  cellSize: number;
  lagPolicy: "stall" | "incomplete";
  cacheMb: number;
  maxTriangles: number;
  quality: "auto" | "low" | "high";
  /** Seconds to go on trying when the server is lost or full. */
  reconnect: number;
  /** Above zero, the seconds from one frame to the next; each then waits for all its detail. */
  step: number;
  /** Above zero, it stops after this many complete frames. */
  frames: number;
  /** Shows the figures. */
  overlay: boolean;
}

export function defaultOptions(isPhone: boolean): Options {
  return {
    tour: false,
    seed: 0,
    altitude: 120,
    overview: false,
    detail: "auto",
    pixels: 1,
    noTextures: false,
    noInstant: false,
    cellSize: 0,
    lagPolicy: "stall",
    cacheMb: isPhone ? 256 : 512,
    maxTriangles: Infinity,
    quality: isPhone ? "low" : "auto",
    reconnect: 120,
    step: 0,
    frames: 0,
    overlay: false,
  };
}

/** Gives the value, or throws the form that it should have had. */
type Parser<Value> = (text: string) => Value;

function numbers(count: number, low: number, high: number): Parser<number[]> {
  return (text) => {
    const values = text.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    if (values.length === count && values.every((x) => x >= low && x <= high)) return values;
    throw new Error(`${count > 1 ? `${count} numbers` : "a number"} from ${low} to ${high}`);
  };
}

function number(low: number, high: number): Parser<number> {
  return (text) => numbers(1, low, high)(text)[0];
}

function whole(low: number, high: number): Parser<number> {
  return (text) => {
    if (!Number.isInteger(number(low, high)(text))) throw new Error("a whole number");
    return Number(text);
  };
}

/** Of which the last is a pitch. */
function withPitch(parse: Parser<number[]>): Parser<number[]> {
  return (text) => {
    const values = parse(text);
    const pitch = values[values.length - 1];
    if (Math.abs(pitch) > 90) throw new Error("numbers that end in a pitch from -90 to 90");
    return [...values.slice(0, -1), clamp(pitch, -89, 89)];
  };
}

function words(text: string): string {
  if (!text.trim()) throw new Error("LAT,LON or the name of a place");
  return text;
}

function oneOf<Name extends string>(...names: Name[]): Parser<Name> {
  return (text) => {
    const name = names.find((own) => own === text);
    if (name === undefined) throw new Error(`one of ${names.join(", ")}`);
    return name;
  };
}

function flag(text: string): boolean {
  if (/^(|1|true|yes|on)$/i.test(text)) return true;
  if (/^(0|false|no|off)$/i.test(text)) return false;
  throw new Error("yes or no");
}

/** Not `server`: a link must not be able to send a visitor's token elsewhere. */
const PARSERS: { [Name in Exclude<keyof Options, "server">]-?: Parser<Options[Name]> } = {
  token: String,
  at: words,
  z: number(-MAX_COORDINATE_M, MAX_COORDINATE_M),
  eye: (text) => numbers(3, -MAX_COORDINATE_M, MAX_COORDINATE_M)(text) as [number, number, number],
  look: (text) => withPitch(numbers(2, -360, 360))(text) as [number, number],
  tour: flag,
  seed: whole(0, Number.MAX_SAFE_INTEGER),
  fly: flag,
  altitude: number(2, 10_000),
  speed: number(0, 5000),
  overview: flag,
  above: (text) =>
    withPitch(numbers(5, -1e6, 1e6))(text) as [number, number, number, number, number],
  detail: oneOf("auto", "full", "coarse"),
  pixels: number(0.1, 64),
  noTextures: flag,
  noInstant: flag,
  cellSize: (text) => (text === "auto" ? 0 : number(5, 1000)(text)),
  lagPolicy: oneOf("stall", "incomplete"),
  cacheMb: number(1, 1e6),
  maxTriangles: number(1, 1e15),
  quality: oneOf("auto", "low", "high"),
  reconnect: number(0, 1e7),
  step: number(1e-4, 600),
  frames: whole(1, 1e12),
  overlay: flag,
};

/** Takes out the parts that others make senseless, and says why. */
function dropIdleParts(options: Partial<Options>): string[] {
  const { at, eye, overview } = options;
  const idle = [
    ["eye", at !== undefined, "at says where to be"],
    ["z", at === undefined, eye ? "eye has a height of its own" : "it needs at"],
    ["above", !overview, "it needs overview"],
  ] as const;
  return idle.flatMap(([name, isIdle, reason]) => {
    if (!isIdle || options[name] === undefined) return [];
    options[name] = undefined;
    return `The link's ${name} is ignored: ${reason}.`;
  });
}

/** From the part of a link after its #. What is wrong is left out, and told of. */
export function parseLink(fragment: string): [Partial<Options>, string[]] {
  const options: Record<string, unknown> = {};
  const faults: string[] = [];
  const parsers = new Map<string, Parser<unknown>>(Object.entries(PARSERS));
  for (const [key, text] of new URLSearchParams(fragment.replaceAll("+", "%2B"))) {
    const name = key.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const parse = parsers.get(name);
    try {
      if (name in options) faults.push(`The link's second ${key} is ignored.`);
      else if (parse) options[name] = parse(text);
      else faults.push(`The link's ${key} means nothing, and is ignored.`);
    } catch (form) {
      faults.push(`The link's ${key} is ignored: it must be ${(form as Error).message}.`);
    }
  }
  return [options, [...faults, ...dropIdleParts(options)]];
}

/** The keys of a link that say where the eye is, and not how the viewer behaves. */
export const SPOT_KEYS = ["at", "z", "eye", "look", "fly", "tour", "overview", "above"];
