import assert from "node:assert/strict";
import { test } from "node:test";

import { Client } from "../src/wasm/client";
import type { Position } from "../src/core/messages";
import { defaultOptions } from "../src/options";
import { clientSettingsOf } from "../src/walk";
import { Pilot } from "../src/wasm/pilot";
import { Wayfinder } from "../src/wasm/wayfinder";

test("the gaze is reported, and again before it is wrong", () => {
  const sent: Position[] = [];
  const client = new Client(
    { ...clientSettingsOf(defaultOptions(false), 0.001), stalls: false, speedMPerS: 1 },
    (request) => request.kind === "position" && sent.push(request),
    0,
  );
  const last = () => sent[sent.length - 1];
  const pilot = new Pilot(client);
  const step = (forward: number, look: [number, number], seconds = 0) =>
    pilot.advance({ move: [forward, 0, 0], turn: 0, look, hurry: false }, seconds, 16 / 9);
  const eye = [0, 0, 1] as const;
  new Wayfinder(client).goTo({ eye, heading: 3.1 });
  const tour = { path: new Float64Array(eye), openEye: eye, isAloft: false, isFlight: false };
  client.apply({ ...tour, kind: "tour", number: 1, error: "", bytes: 0 }, 0);
  for (const turn of [0, 0.02, 0.02]) step(1, [turn, 0]);
  assert.equal(last().gaze?.heading, 3.1);
  assert.equal(last().gaze?.halfWidth.toFixed(2), "0.85");
  step(1, [-0.24, -1.3]);
  assert.equal(last().gaze, undefined);
  step(1, [0, 1.3]);
  const aside = (metres: number) =>
    pilot.advance({ move: [1, metres, 0], turn: 0, look: [0, 0], hurry: false }, 1, 16 / 9);
  aside(0.15);
  assert.deepEqual(last().eye, [0, 0, 1]);
  aside(0.15);
  assert.deepEqual([last().eye, last().gaze?.heading.toFixed(2)], [client.eye, "2.90"]);
  step(0, [0, 0]);
  assert.deepEqual([Math.hypot(...last().velocity), last().gaze?.heading.toFixed(2)], [0, "2.90"]);
});
