// The protocol's messages, checked and unpacked. proto/sightline.proto says what each one means.
import type { Gaze } from "./gaze";
import type { Box, Polygon, Vec3 } from "./geometry";
import type { Graticule } from "./graticule";
import type { IdSet } from "./ids";
import type { Piece } from "./piece";

export interface Revision {
  number: bigint;
  digest: bigint;
}

/** Where an eye can get to in a short time: an upright cylinder about where it was. */
export interface Neighbourhood {
  centre: Vec3;
  epsilonM: number;
  climbM: number;
}

/** What is held of a node beyond its base: a bit for each rung, and their cost in memory. */
export interface Refinement {
  rungs: bigint;
  cost: number;
}

export interface Resume {
  revision: Revision;
  ladder: bigint;
  objects: IdSet;
  details: IdSet;
  /** One for each of `details`. */
  refinements: Refinement[];
  handles: number[];
}

export interface Hello {
  kind: "hello";
  cellSizeM: number;
  memoryBudgetBytes: number;
  speedMPerS: number;
  toleranceRadians: number;
  takesPieces: boolean;
  takesTextures: boolean;
  resume: Resume | undefined;
}

export interface Position {
  eye: Vec3;
  velocity: Vec3;
  isFlying: boolean;
  /** Client fills this in. Without one, textures are sent for all directions. */
  gaze?: Gaze | undefined;
}

/** A line from a file, for the server to set on the ground. */
export interface Track {
  /** Longitude, latitude and height. */
  points: Vec3[];
  mayBeMetres: boolean;
  keepsHeights: boolean;
}

export interface TourRequest {
  kind: "tourRequest";
  seed: number;
  lengthM: number;
  altitudeM: number;
  wantedEye: Vec3 | undefined;
  track: Track | undefined;
}

export const TOPICS = ["street", "search", "visit", "pick", "map"] as const;
export type Topic = (typeof TOPICS)[number];

export interface Question {
  kind: "question";
  topic: Topic;
  number: number;
  eye: Vec3;
  text?: string;
  direction?: Vec3;
}

/** What a client says. */
export type Request =
  | Hello
  | TourRequest
  | Question
  | ({ kind: "position"; number: number } & Position)
  | { kind: "instantRequest"; region: Neighbourhood };

export interface Welcome {
  kind: "welcome";
  objectCount: number;
  start: Vec3;
  startHeading: number;
  culling: string;
  attribution: string;
  offersInstant: boolean;
  revision: Revision;
  isResumed: boolean;
  heartbeatMs: number;
  /** Zero unless pieces will be sent. */
  ladder: bigint;
  /** None for a city that has no place on Earth. */
  graticule: Graticule | undefined;
}

export interface CellSet {
  kind: "cellSet";
  handle: number;
  cell: Box;
  baseHandle: number;
  difference: IdSet;
  isPreview: boolean;
  coarserToleranceRadians: number;
}

export interface InstantSet {
  kind: "instantSet";
  region: Neighbourhood;
  difference: IdSet;
  isDeclined: boolean;
  within: Box | undefined;
  wallsDifference: IdSet;
}

export interface Solid {
  footprint: Polygon;
  bounds: Box;
  bottom: number;
  top: number;
}

export interface Solids {
  id: number;
  solids: Solid[];
}

/** One piece of a node. Its `Shape` is a Mesh as decoded, and then whatever draws that. */
export interface Delivery<Shape> {
  id: number;
  piece: Piece;
  shape: Shape;
  cost: number;
  /** Above zero for the coarse mesh of an object: the error that its full one removes. */
  errorM: number;
}

export interface TextureStyle {
  repeatsU: boolean;
  repeatsV: boolean;
  /** It is lit already. */
  isPhotograph: boolean;
}

/** It takes the place of any level of that texture. Its `Texels` are a WebP file, until decoded. */
export interface TextureLevel<Texels> {
  id: number;
  rung: number;
  style: TextureStyle;
  /** Zero if the server has lost it. */
  width: number;
  height: number;
  cost: number;
  texels: Texels;
}

export interface Tour {
  kind: "tour";
  /** Empty if there is an error. */
  path: Vec3[];
  openEye: Vec3 | undefined;
  isFlight: boolean;
  error: string;
}

export interface Place {
  name: string;
  kind: string;
  point: Vec3;
  /** Where to stand to see it. */
  eye: Vec3;
  heading: number;
  object: string;
  attributes: [string, string][];
}

export interface Answer {
  kind: "answer";
  topic: Topic;
  number: number;
  places: Place[];
  error: string;
  map: { area: Box; webp: Uint8Array<ArrayBuffer> } | undefined;
}

/** The connection has ended. If it may be tried again, it is, as soon as there is a new Hello. */
export interface Ending {
  kind: "ending";
  reason: string;
  mayRetry: boolean;
  retryAfterMs?: number;
  needsToken: boolean;
}

/** What a client hears, with its size on the wire. */
export type Update<Shape = unknown, Texels = unknown> = { bytes: number } & (
  | Welcome
  | CellSet
  | InstantSet
  | Tour
  | Answer
  | Ending
  | { kind: "nodes"; deliveries: Delivery<Shape>[]; solids: Solids[] }
  | { kind: "textures"; levels: TextureLevel<Texels>[] }
  | { kind: "release"; handles: number[]; objects: IdSet; details: IdSet }
  | { kind: "detailStatus"; pending: number; settledPosition: number }
  | { kind: "accuracy"; pixelError: number }
  | { kind: "sceneChanged"; revision: Revision }
  | { kind: "nothing" }
);

/** Whether all that came before must be forgotten. */
export const startsAfresh = (update: Update): boolean =>
  update.kind === "welcome" && !update.isResumed;
