import { fromBinary } from "@bufbuild/protobuf";

import * as wire from "../../generated/sightline_pb";
import type { Decoder } from "../wasm/decoder";
import { boxOf, placeOf, revisionOf, stepped, textOf, tourOf, welcomeOf } from "./from_wire";
import type { Box } from "./geometry";
import { TOPICS, type Neighbourhood, type NodeCounts, type Request, type Update } from "./messages";

const MAX_FRAME_BYTES = 16 << 20;
/** A frame counts with the length that it would have before it on TCP. */
export const FRAME_HEADER_BYTES = 4;

export type Decoded = Update<Uint8Array>;
type Content<Each = Decoded> = Each extends unknown ? Omit<Each, "bytes"> : never;

/** Reads the frames of one connection after another, in order, and trusts none of them. */
export class UpdateDecoder {
  /** Of the dictionary that it has, which outlasts a connection. */
  dictionaryDigest = 0n;
  private hasDictionary = false;
  /** None until the connection's Welcome. */
  private counts: NodeCounts | undefined;
  private lastCell: wire.Box | undefined;
  /** The requests for instant sets that are still open, and the last `within`. */
  private asked: Neighbourhood[] = [];
  private within: Box | undefined;
  private unfinishedMap = new Uint8Array();

  constructor(private readonly codec: Decoder) {}

  /** It must be shown each request that is sent. A Hello begins a connection. */
  note(request: Request): void {
    if (request.kind === "instantRequest") this.asked.push(request.region);
    if (request.kind !== "hello") return;
    this.counts = this.lastCell = this.within = undefined;
    this.asked = [];
  }

  /** Throws an Error if the frame is malformed or out of turn. */
  decode(payload: Uint8Array): Decoded {
    if (payload.length > MAX_FRAME_BYTES) throw new Error("a frame is over the limit");
    const { kind } = fromBinary(wire.ServerMessageSchema, payload);
    if (kind.case !== "goodbye" && (kind.case === "welcome") === (this.counts !== undefined))
      throw new Error("Welcome must come first, and only once");
    return { ...this.contentOf(kind), bytes: FRAME_HEADER_BYTES + payload.length };
  }

  private contentOf({ case: name, value }: wire.ServerMessage["kind"]): Content {
    const { codec, counts = { objectCount: 0, groupCount: 0 } } = this;
    switch (name) {
      case "goodbye": {
        const { mayRetry, needsToken, retryAfterMs } = value;
        return { kind: "ending", reason: textOf(value.reason), mayRetry, needsToken, retryAfterMs };
      }
      case "welcome":
        if (value.dictionaryDigest !== this.dictionaryDigest) this.hasDictionary = false;
        if (value.dictionary.length > 0) codec.useDictionary(value.dictionary);
        this.hasDictionary ||= value.dictionary.length > 0;
        this.dictionaryDigest = value.dictionaryDigest;
        this.counts = value;
        return welcomeOf(value);
      case "sceneChanged":
        this.counts = { objectCount: value.objectCount, groupCount: value.groupCount };
        return { kind: "sceneChanged", revision: revisionOf(value.revision), ...this.counts };
      case "cellSet": {
        this.lastCell = value.cell ?? (this.lastCell && stepped(this.lastCell, value));
        return { ...value, kind: "cellSet", cell: boxOf(this.lastCell) };
      }
      case "instantSet": {
        const { skipped, changes, declined: isDeclined } = value;
        if (skipped >= this.asked.length) throw new Error("an instant set was not asked for");
        const region = this.asked.splice(0, skipped + 1)[skipped];
        const within = (this.within = value.within ? boxOf(value.within) : this.within);
        return { kind: "instantSet", region, changes, isDeclined, within };
      }
      case "solids":
        if (value.objects.some(({ id }) => id >= counts.objectCount))
          throw new Error("an object does not exist");
        return { kind: "solids", objects: value.objects };
      case "pieces":
        if (!this.hasDictionary) throw new Error("pieces came with no dictionary");
        return { kind: "pieces", pieces: codec.pieces(value, counts) };
      case "textures":
        return {
          kind: "textures",
          levels: codec.levels(value.pieces, value.offset, value.isUnfinished),
        };
      case "release":
        return {
          kind: "release",
          handles: value.cellHandles,
          objects: codec.ids(value.objects, counts),
          details: codec.ids(value.details, counts),
          textureRoom:
            value.textureRoomBytes === undefined ? undefined : Number(value.textureRoomBytes),
        };
      case "detailStatus":
        return { ...value, kind: "detailStatus" };
      case "accuracy":
        return { kind: "accuracy", pixelError: value.pixelError };
      case "tour":
        return tourOf(value, codec);
      case "answer":
        return this.answerOf(value);
      default:
        return { kind: "nothing" };
    }
  }

  private answerOf({ topic, number, places, isClear, error, map: part }: wire.Answer): Content {
    if (part) {
      if (part.offset === 0) this.unfinishedMap = new Uint8Array();
      if (part.offset !== this.unfinishedMap.length || part.offset > MAX_FRAME_BYTES)
        throw new Error("a part of the map is out of turn");
      const joined = new Uint8Array(part.offset + part.webp.length);
      joined.set(this.unfinishedMap);
      joined.set(part.webp, part.offset);
      this.codec.checkImage((this.unfinishedMap = joined));
    }
    const name = TOPICS.at(topic);
    if (!name || part?.isUnfinished) return { kind: "nothing" };
    const map = part && { area: boxOf(part.area), webp: this.unfinishedMap };
    const facts = { number, places: places.map(placeOf), isClear, error: textOf(error), map };
    return { kind: "answer", topic: name, ...facts };
  }
}
