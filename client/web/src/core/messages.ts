// The protocol's messages, checked and unpacked. proto/sightline.proto says what each one means.
import type { Box, Vec3 } from "./geometry";
import type { IdSet } from "./ids";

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

export interface NodeCounts {
  objectCount: number;
  groupCount: number;
}

/** The directions that a picture takes in, as a wedge in plan. */
export interface Gaze {
  /** Radians: anticlockwise from +x, and to either side of that. */
  heading: number;
  halfWidth: number;
  dip: number;
}

export interface Resume {
  revision: Revision;
  lodScheme: bigint;
  textureRoomBytes: bigint;
  cellHandles: number[];
}

export interface Inventory {
  kind: "inventory";
  bases: Uint8Array;
  details: Uint8Array;
  detailLods: bigint[];
  detailBytes: number[];
  isLast: boolean;
}

export interface Hello {
  kind: "hello";
  cellSizeM: number;
  memoryBudgetBytes: number;
  speedMPerS: number;
  toleranceRadians: number;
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
  number: number;
  seed: number;
  lengthM: number;
  altitudeM: number;
  wantedEye: Vec3 | undefined;
  heading: number | undefined;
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
  area?: Box;
  pixelM?: number;
}

/** What a client says. */
export type Request =
  | Hello
  | TourRequest
  | Question
  | Inventory
  | { kind: "tolerance"; radians: number }
  | ({ kind: "position"; number: number } & Position)
  | { kind: "instantRequest"; region: Neighbourhood };

/** Ties the scene to the Earth by a lattice of known points. */
export interface Graticule {
  centre: Vec3;
  spacingM: number;
  degrees: number[];
}

export interface Welcome extends NodeCounts {
  kind: "welcome";
  bounds: Box;
  start: Vec3;
  startHeading: number;
  culling: string;
  attribution: string;
  offersInstant: boolean;
  revision: Revision;
  isResumed: boolean;
  heartbeatMs: number;
  lodScheme: bigint;
  /** None for a city that has no place on Earth. */
  graticule: Graticule | undefined;
}

/** Only the core unpacks the id sets of this and the next. */
export interface CellSet {
  kind: "cellSet";
  handle: number;
  cell: Box;
  baseHandle: number;
  difference: Uint8Array;
  isPreview: boolean;
  isFocus: boolean;
  coarserToleranceRadians: number;
}

export interface InstantSet {
  kind: "instantSet";
  region: Neighbourhood;
  changes: Uint8Array;
  isDeclined: boolean;
  within: Box | undefined;
}

export interface Solids {
  id: number;
  ground: Uint8Array;
  solids: { footprint: Uint8Array; bottomMm: bigint; topMm: bigint }[];
}

/** As client/graphics/packed_texture.h has it. */
export interface PackedTexture {
  width: number;
  height: number;
  description: number;
  data: Uint8Array<ArrayBuffer>;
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
  lod: number;
  style: TextureStyle;
  /** Zero if the server has lost it. */
  width: number;
  height: number;
  texels: Texels;
}

export interface Tour {
  kind: "tour";
  /** Three numbers for each point; none if there is an error. */
  path: Float64Array;
  openEye: Vec3 | undefined;
  isAloft: boolean;
  isFlight: boolean;
  number: number;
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
  address: string;
}

export interface Answer {
  kind: "answer";
  topic: Topic;
  number: number;
  places: Place[];
  isClear: boolean;
  error: string;
  map: { area: Box; webp: Uint8Array<ArrayBuffer> } | undefined;
}

/** The connection has ended. If it may be tried again, it is, as soon as there is a new Hello. */
export interface Ending {
  kind: "ending";
  reason: string;
  mayRetry: boolean;
  retryAfterMs?: number;
  /** It would have been tried again, had there been time left. */
  mayComeBack?: boolean;
  needsToken: boolean;
}

/** What a client hears, with its size on the wire. A texture has no texels if it is lost. */
export type Update<Texels = PackedTexture | undefined> = { bytes: number } & (
  | Welcome
  | CellSet
  | InstantSet
  | Tour
  | Answer
  | Ending
  | { kind: "pieces"; pieces: ArrayBuffer }
  | { kind: "solids"; objects: Solids[] }
  | { kind: "textures"; levels: TextureLevel<Texels>[] }
  | {
      kind: "release";
      handles: number[];
      objects: IdSet;
      details: IdSet;
      textureRoom: number | undefined;
    }
  | { kind: "detailStatus"; pending: number; settledPosition: number }
  | { kind: "accuracy"; pixelError: number }
  | ({ kind: "sceneChanged"; revision: Revision } & NodeCounts)
  | { kind: "nothing" }
);

/** Whether all that came before must be forgotten. */
export const startsAfresh = (update: Update): boolean =>
  update.kind === "welcome" && !update.isResumed;
