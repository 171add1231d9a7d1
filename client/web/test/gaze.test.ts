import assert from "node:assert/strict";
import { test } from "node:test";

import { Client } from "../src/wasm/client";
import type { Position } from "../src/core/messages";
import { gazeOf } from "../src/draw/camera";
import { defaultOptions } from "../src/options";
import { clientSettingsOf } from "../src/walk";

test("the gaze is reported only on foot, and again before it is wrong", () => {
  const sent: Position[] = [];
  const client = new Client(
    { ...clientSettingsOf(defaultOptions(false), 0.001), stalls: false },
    (request) => request.kind === "position" && sent.push(request),
    0,
  );
  const last = () => sent[sent.length - 1];
  const look = (heading: number, pitch = 0) =>
    client.look(gazeOf({ eye: client.eye, heading, pitch }, 16 / 9));
  client.jumpTo([0, 0, 1], false, 0);
  client.moveTo({ eye: [0, 0, 1], velocity: [1, 0, 0], isFlying: false }, 0);
  for (const heading of [3.1, 3.12, -3.14]) look(heading);
  assert.deepEqual(
    sent.map(({ gaze }) => gaze?.heading),
    [undefined, undefined, 3.1],
  );
  assert.equal(last().gaze?.halfWidth.toFixed(2), "0.85");
  look(2.9, -1.3);
  assert.equal(last().gaze, undefined);
  look(2.9);
  client.moveTo({ eye: [1, 0.2, 1], velocity: [1, 0, 0], isFlying: false }, 0);
  assert.equal(last().eye[1], 0);
  client.moveTo({ eye: [1, 0.3, 1], velocity: [1, 0, 0], isFlying: false }, 0);
  assert.deepEqual([last().eye[1], last().gaze?.heading], [0.3, 2.9]);
  client.moveTo({ eye: [0, 1.5, 1], velocity: [0, 0, 0], isFlying: false }, 0);
  assert.equal(last().gaze, undefined);
});
