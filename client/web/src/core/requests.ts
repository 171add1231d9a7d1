// From what a client says to its bytes.
import { create, toBinary, type MessageInitShape } from "@bufbuild/protobuf";

import { ClientMessageSchema, type BoxSchema } from "../../generated/sightline_pb";
import type { Box, Vec3 } from "./geometry";
import { TOPICS, type Hello, type Request } from "./messages";

export const PROTOCOL_VERSION = 2;
const MAX_QUESTION_BYTES = 1024;

type Content = NonNullable<MessageInitShape<typeof ClientMessageSchema>["kind"]>;

const utf8 = new TextEncoder();
const vector = ([x, y, z]: Vec3): { x: number; y: number; z: number } => ({ x, y, z });
function box({ min, max }: Box): MessageInitShape<typeof BoxSchema> {
  const [x0Mm, y0Mm, z0Mm, x1Mm, y1Mm, z1Mm] = [...min, ...max].map((x) =>
    BigInt(Math.round(1000 * x)),
  );
  return { x0Mm, y0Mm, z0Mm, x1Mm, y1Mm, z1Mm };
}
const encode = (kind: Content): Uint8Array =>
  toBinary(ClientMessageSchema, create(ClientMessageSchema, { kind }));

export function encodeHello(hello: Hello, token: string, dictionaryDigest: bigint): Uint8Array {
  const value = {
    version: PROTOCOL_VERSION,
    cellSizeM: hello.cellSizeM,
    memoryBudgetBytes: BigInt(Math.round(hello.memoryBudgetBytes)),
    speedMPerS: hello.speedMPerS,
    toleranceRadians: hello.toleranceRadians,
    token: utf8.encode(token),
    takesTextures: hello.takesTextures,
    resume: hello.resume && { ...hello.resume, dictionaryDigest },
  };
  return encode({ case: "hello", value });
}

export function encodeAck(bytesReceived: number): Uint8Array {
  return encode({ case: "ack", value: { bytesReceived: BigInt(bytesReceived) } });
}

export function encodeRequest(request: Exclude<Request, Hello>): Uint8Array {
  switch (request.kind) {
    case "position": {
      const { eye, velocity, isFlying, number, gaze } = request;
      const value = { eye: vector(eye), velocityMPerS: vector(velocity), isFlying, number };
      const wedge = gaze && {
        headingRadians: gaze.heading,
        halfWidthRadians: gaze.halfWidth,
        dipRadians: isFlying ? gaze.dip : 0,
      };
      return encode({ case: "position", value: { ...value, gaze: wedge } });
    }
    case "instantRequest": {
      const value = { ...request.region, centre: vector(request.region.centre) };
      return encode({ case: "instantRequest", value });
    }
    case "inventory":
      return encode({ case: "inventory", value: request });
    case "tolerance":
      return encode({ case: "toleranceRadians", value: request.radians });
    case "tourRequest": {
      const { number, seed, lengthM, altitudeM, wantedEye, heading, track } = request;
      const value = {
        number,
        headingRadians: heading,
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
        area: request.area && box(request.area),
        pixelM: request.pixelM,
      };
      return encode({ case: "question", value });
    }
  }
}
