// From what a client says to its bytes.
import { create, toBinary, type MessageInitShape } from "@bufbuild/protobuf";

import { ClientMessageSchema, type ResumeSchema } from "../../generated/sightline_pb";
import { encodeIdSet } from "../codec/packed";
import type { Vec3 } from "./geometry";
import { TOPICS, type Hello, type Request, type Resume } from "./messages";

export const PROTOCOL_VERSION = 1;
const MAX_QUESTION_BYTES = 1024;
const MAX_FRAME_BYTES = 64 << 10;

type Content = NonNullable<MessageInitShape<typeof ClientMessageSchema>["kind"]>;

const utf8 = new TextEncoder();
const vector = ([x, y, z]: Vec3): { x: number; y: number; z: number } => ({ x, y, z });
const encode = (kind: Content): Uint8Array =>
  toBinary(ClientMessageSchema, create(ClientMessageSchema, { kind }));

function pack(resume: Resume, dictionaryDigest: bigint): MessageInitShape<typeof ResumeSchema> {
  const refinements = resume.ladder === 0n ? [] : resume.refinements;
  return {
    revision: { number: resume.revision.number, digest: resume.revision.digest ^ resume.ladder },
    objects: encodeIdSet(resume.objects),
    details: encodeIdSet(resume.details),
    cellHandles: resume.handles,
    detailRungs: refinements.map(({ rungs }) => rungs),
    detailBytes: refinements.map(({ cost }) => cost),
    dictionaryDigest,
  };
}

/** With its Resume, unless that would make the frame too large. */
export function encodeHello(hello: Hello, token: string, dictionaryDigest: bigint): Uint8Array {
  const value = {
    version: PROTOCOL_VERSION,
    cellSizeM: hello.cellSizeM,
    memoryBudgetBytes: BigInt(Math.round(hello.memoryBudgetBytes)),
    speedMPerS: hello.speedMPerS,
    detailToleranceRadians: hello.toleranceRadians,
    token: utf8.encode(token),
    wantsHeartbeats: true,
    takesPieces: hello.takesPieces,
    takesTextures: hello.takesTextures,
    takesShortForms: true,
    skipsTimings: true,
    takesPlaces: true,
  };
  const resume = hello.resume && pack(hello.resume, dictionaryDigest);
  const whole = encode({ case: "hello", value: { ...value, resume } });
  return whole.length <= MAX_FRAME_BYTES ? whole : encode({ case: "hello", value });
}

export function encodeAck(bytesReceived: number): Uint8Array {
  return encode({ case: "ack", value: { bytesReceived: BigInt(bytesReceived) } });
}

export function encodeRequest(request: Exclude<Request, Hello>): Uint8Array {
  switch (request.kind) {
    case "position": {
      const { eye, velocity, isFlying, number, gaze } = request;
      const value = { eye: vector(eye), velocityMPerS: vector(velocity), isFlying, number };
      const wedge = gaze && { headingRadians: gaze.heading, halfWidthRadians: gaze.halfWidth };
      return encode({ case: "position", value: { ...value, gaze: wedge } });
    }
    case "instantRequest": {
      const value = { ...request.region, centre: vector(request.region.centre) };
      return encode({ case: "instantRequest", value });
    }
    case "tourRequest": {
      const { seed, lengthM, altitudeM, wantedEye, track } = request;
      const value = {
        seed: BigInt(seed),
        lengthM,
        altitudeM,
        wantedEye: wantedEye && vector(wantedEye),
        track: track && { ...track, coordinates: track.points.flat() },
      };
      return encode({ case: "tourRequest", value });
    }
    case "question": {
      const value = {
        topic: TOPICS.indexOf(request.topic),
        number: request.number,
        eye: vector(request.eye),
        text: utf8.encode(request.text).subarray(0, MAX_QUESTION_BYTES),
        direction: request.direction && vector(request.direction),
      };
      return encode({ case: "question", value });
    }
  }
}
