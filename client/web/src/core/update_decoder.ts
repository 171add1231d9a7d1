import { fromBinary } from "@bufbuild/protobuf";

import * as wire from "../../generated/sightline_pb";
import { decodeDictionary, decodeMesh, type Dictionary } from "../codec/mesh_decoder";
import { decodeIdSet, joined, unpackPieces } from "../codec/packed";
import { decodePiece } from "../codec/piece_decoder";
import { MAX_TEXTURE_SIDE, readTextureLevel, webpSize } from "../codec/texture_header";
import { boxOf, neighbourhoodOf, placeOf, revisionOf, solidsOf } from "./from_wire";
import { stepped, textOf, tourOf, welcomeOf } from "./from_wire";
import { FIRST_GROUP_ID, FIRST_TEXTURE_ID, isTexture } from "./ids";
import { memoryCost, type Mesh } from "./mesh";
import { TOPICS, type Delivery, type TextureLevel, type Update } from "./messages";
import { isWallId } from "./walls";

const MAX_FRAME_BYTES = 16 << 20;
/** A hostile server must not be able to ask for any amount of memory in a few bytes. */
const MAX_DECODED_BYTES = 128e6;
/** A frame counts with the length that it would have before it on TCP. */
const FRAME_HEADER_BYTES = 4;

type Decoded = Update<Mesh, Uint8Array>;
type Content<Each = Decoded> = Each extends unknown ? Omit<Each, "bytes"> : never;

function withinAllowance<Packed, Item extends { cost: number }>(
  list: Packed[],
  unpack: (packed: Packed) => Item,
): Item[] {
  let spent = 0;
  return list.map((packed) => {
    const item = unpack(packed);
    spent += item.cost;
    if (spent > MAX_DECODED_BYTES)
      throw new Error(`a frame unpacks to over ${MAX_DECODED_BYTES / 1e6} MB`);
    return item;
  });
}

function deliveryOf(object: wire.Object$): Delivery<Mesh> {
  const { id, isDetail, isGround: isFloor } = object;
  const shape = decodeMesh(object.mesh);
  const errors = { shapeErrorM: 0, paintErrorM: 0 };
  const piece = { rung: Number(isDetail), parent: 0, replacesParent: isDetail, isFloor, ...errors };
  return { id, piece, shape, cost: memoryCost(shape), errorM: object.coarseErrorMm / 1000 };
}

/** Reads the frames of one connection after another, in order, and trusts none of them. */
export class UpdateDecoder {
  /** Of the dictionary that it has, which outlasts a connection. */
  dictionaryDigest = 0n;
  private dictionary: Dictionary | undefined;
  /** None until the connection's Welcome. */
  private counts: { objectCount: number; groupCount: number } | undefined;
  private lastCell: wire.Box | undefined;
  /** Of a level and of a map that are arriving in parts. */
  private unfinishedLevel = new Uint8Array();
  private unfinishedMap = new Uint8Array();

  beginConnection(): void {
    this.counts = this.lastCell = undefined;
  }

  /** Throws an Error if the frame is malformed or out of turn. */
  decode(payload: Uint8Array): Decoded {
    if (payload.length > MAX_FRAME_BYTES) throw new Error("a frame is over the limit");
    const { kind } = fromBinary(wire.ServerMessageSchema, payload);
    if (kind.case !== "goodbye" && (kind.case === "welcome") === (this.counts !== undefined))
      throw new Error("Welcome must come first, and only once");
    return { ...this.contentOf(kind), bytes: FRAME_HEADER_BYTES + payload.length };
  }

  private readonly isNode = (id: number): boolean => {
    const { objectCount = 0, groupCount = 0 } = this.counts ?? {};
    return id < FIRST_GROUP_ID
      ? id < objectCount
      : id - FIRST_GROUP_ID < groupCount && !isTexture(id);
  };

  private readonly isNodeOrTexture = (id: number): boolean =>
    isTexture(id) ? id - FIRST_TEXTURE_ID < FIRST_GROUP_ID : this.isNode(id);

  private contentOf({ case: name, value }: wire.ServerMessage["kind"]): Content {
    switch (name) {
      case "goodbye": {
        const { mayRetry, needsToken, retryAfterMs } = value;
        return { kind: "ending", reason: textOf(value.reason), mayRetry, needsToken, retryAfterMs };
      }
      case "welcome":
        if (value.dictionaryDigest !== this.dictionaryDigest) this.dictionary = undefined;
        if (value.dictionary.length > 0) this.dictionary = decodeDictionary(value.dictionary);
        this.dictionaryDigest = value.dictionaryDigest;
        this.counts = value;
        return welcomeOf(value);
      case "sceneChanged":
        this.counts = value;
        return { kind: "sceneChanged", revision: revisionOf(value.revision) };
      case "cellSet": {
        const { handle, baseHandle, isPreview, coarserToleranceRadians } = value;
        const difference = decodeIdSet(value.difference, this.isNode);
        const facts = { handle, baseHandle, isPreview, coarserToleranceRadians };
        this.lastCell = value.cell ?? (this.lastCell && stepped(this.lastCell, value));
        return { kind: "cellSet", cell: boxOf(this.lastCell), difference, ...facts };
      }
      case "instantSet":
        return {
          kind: "instantSet",
          region: neighbourhoodOf(value.region),
          difference: decodeIdSet(value.difference, this.isNode),
          wallsDifference: decodeIdSet(value.wallsDifference, isWallId),
          isDeclined: value.declined,
          within: value.within && boxOf(value.within),
        };
      case "objects":
      case "solids": {
        if (!value.objects.every(({ id }) => this.isNode(id)))
          throw new Error("an object does not exist");
        const deliveries = name === "objects" ? withinAllowance(value.objects, deliveryOf) : [];
        return { kind: "nodes", deliveries, solids: value.objects.map(solidsOf) };
      }
      case "pieces":
        return { kind: "nodes", deliveries: this.piecesOf(value), solids: [] };
      case "textures":
        return { kind: "textures", levels: this.levelsOf(value) };
      case "release":
        return {
          kind: "release",
          handles: value.cellHandles,
          objects: decodeIdSet(value.objects, this.isNode),
          details: decodeIdSet(value.details, this.isNodeOrTexture),
        };
      case "detailStatus":
        return { ...value, kind: "detailStatus" };
      case "accuracy":
        return { kind: "accuracy", pixelError: value.pixelError };
      case "tour":
        return tourOf(value);
      case "answer":
        return this.answerOf(value);
      default:
        return { kind: "nothing" };
    }
  }

  private piecesOf(packed: Uint8Array): Delivery<Mesh>[] {
    const { dictionary } = this;
    if (!dictionary) throw new Error("pieces came with no dictionary");
    return withinAllowance(unpackPieces(packed, this.isNode), ({ id, rung, bytes }) => {
      const [piece, shape] = decodePiece(bytes, rung, dictionary);
      return { id, piece, shape, cost: memoryCost(shape), errorM: 0 };
    });
  }

  private levelsOf({ pieces, offset, isUnfinished }: wire.Textures): TextureLevel<Uint8Array>[] {
    const levels = unpackPieces(pieces, (id) => isTexture(id) && this.isNodeOrTexture(id));
    if (offset === 0) this.unfinishedLevel = new Uint8Array();
    if (offset > 0 || isUnfinished) {
      if (levels.length !== 1 || offset !== this.unfinishedLevel.length || offset > MAX_FRAME_BYTES)
        throw new Error("a part of a texture is out of turn");
      levels[0].bytes = this.unfinishedLevel = joined(this.unfinishedLevel, levels[0].bytes);
    }
    return isUnfinished ? [] : withinAllowance(levels, readTextureLevel);
  }

  private answerOf({ topic, number, places, error, map: part }: wire.Answer): Content {
    if (part) {
      if (part.offset === 0) this.unfinishedMap = new Uint8Array();
      if (part.offset !== this.unfinishedMap.length || part.offset > MAX_FRAME_BYTES)
        throw new Error("a part of the map is out of turn");
      this.unfinishedMap = joined(this.unfinishedMap, part.webp);
      if (Math.max(...webpSize(this.unfinishedMap)) > MAX_TEXTURE_SIDE)
        throw new Error("the map is too large");
    }
    const name = TOPICS.at(topic);
    if (!name || part?.isUnfinished) return { kind: "nothing" };
    const map = part && { area: boxOf(part.area), webp: this.unfinishedMap };
    const facts = { number, places: places.map(placeOf), error: textOf(error), map };
    return { kind: "answer", topic: name, ...facts };
  }
}
