// Holds the two client cores together: both replay what a server said, and must hold the same after
// each frame. The other half is tests/web/replay_frames.cpp.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { test } from "node:test";

import { decodersReady } from "../src/codec/mesh_decoder";
import { Holdings } from "../src/core/holdings";
import type { Mesh } from "../src/core/mesh";
import type { Request, Update } from "../src/core/messages";
import { encodeAck, encodeHello, encodeRequest } from "../src/core/requests";
import { UpdateDecoder } from "../src/core/update_decoder";
import { Client } from "../src/core/client";
import { Route } from "../src/core/route";
import { defaultOptions, type Options } from "../src/options";
import { clientSettingsOf } from "../src/walk";
import { makeCity, run, scratch, source, until, withServer } from "./support/programs";

await decodersReady;

function hashOf(numbers: Iterable<number | boolean>) {
  let hash = 2166136261;
  for (const number of numbers) hash = Math.imul(hash ^ Number(number), 16777619) >>> 0;
  return hash;
}

function* numbersIn(update: Update<Mesh>) {
  for (const { id, rung, width, height } of update.kind === "textures" ? update.levels : [])
    yield* [id, rung, width, height];
  for (const { id, piece, shape } of update.kind === "nodes" ? update.deliveries : []) {
    yield* [id, piece.rung, piece.parent, piece.replacesParent, piece.isFloor];
    for (const [i, position] of shape.positions.entries())
      yield* [...position, ...[0, 8, 16, 24].map((shift) => (shape.paints[i] >>> shift) & 255)];
    yield* shape.indices;
    yield* shape.skin?.textures ?? [];
    for (const { side, uv, normal, tint } of shape.skin?.vertices ?? [])
      yield* [side, ...uv, ...normal, ...tint];
  }
}

function lineOf(update: Update<Mesh>, holdings: Holdings) {
  const { revision, objects, details, refinements } =
    holdings.report() ?? assert.fail("no Welcome");
  const rungs = refinements.flatMap((held) => [
    Number(held.rungs & 0xffffffffn),
    Number(held.rungs >> 32n),
    held.cost,
  ]);
  return [
    `content ${hashOf(numbersIn(update))} revision ${revision.number}`,
    `objects ${hashOf(objects)} details ${hashOf(details)} rungs ${hashOf(rungs)} awaits ${String(holdings.awaitsDetail)}`,
    ...[...holdings.instantSets, ...holdings.cells].map(
      (set) =>
        `set ${set.handle} ${hashOf(set.ids)} ${hashOf(set.walls ?? [])} lacks ${set.missing}`,
    ),
  ].join(" ");
}

function framed(payload: Uint8Array) {
  const frame = Buffer.concat([Buffer.alloc(4), payload]);
  frame.writeUint32BE(payload.length);
  return frame;
}

/** The whole frames at the start of `bytes`. */
function* framesIn(bytes: Buffer) {
  for (
    let at = 0, end;
    at + 4 <= bytes.length && (end = at + 4 + bytes.readUint32BE(at)) <= bytes.length;
    at = end
  )
    yield Uint8Array.from(bytes.subarray(at + 4, end));
}

/** Returns the kinds of update that there were. */
function replayInBoth(path: string) {
  const expected = run("replay_frames", path).trim().split("\n");
  const [decoder, holdings] = [new UpdateDecoder(), new Holdings()];
  const kinds: string[] = [];
  for (const payload of framesIn(readFileSync(path))) {
    if (payload.length === 0) {
      decoder.beginConnection();
      continue;
    }
    const update = decoder.decode(payload);
    holdings.apply(update);
    assert.equal(
      lineOf(update, holdings),
      expected[kinds.length],
      `frame ${kinds.length}, ${update.kind}`,
    );
    kinds.push(update.kind);
  }
  assert.equal(kinds.length, expected.length);
  return new Set(kinds);
}

/** The web client's core on plain TCP, which keeps all that it hears. */
class Recorder {
  readonly client: Client;
  readonly heard: Buffer[] = [];
  route: Route | undefined;
  private readonly decoder = new UpdateDecoder();
  private socket: Socket | undefined;

  constructor(
    private readonly address: string,
    options: Partial<Options>,
  ) {
    const settings = clientSettingsOf({ ...defaultOptions(false), step: 1, ...options });
    this.client = new Client(settings, (request) => this.send(request), 0);
  }

  close() {
    this.socket?.destroy();
  }

  private send(request: Request) {
    if (request.kind !== "hello") return void this.socket?.write(framed(encodeRequest(request)));
    this.close();
    this.decoder.beginConnection();
    this.heard.push(framed(new Uint8Array()));
    const socket = (this.socket = connect(
      Number(this.address.split(":")[1]),
      "127.0.0.1",
    ).setNoDelay());
    socket.write(framed(encodeHello(request, "", this.decoder.dictionaryDigest)));
    let [unread, received] = [Buffer.alloc(0), 0];
    socket.on("data", (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      for (const payload of [...framesIn(unread)]) {
        const update = this.decoder.decode(payload);
        this.heard.push(framed(payload));
        this.client.apply(update, 0);
        if (update.kind === "tour") this.route = new Route(update.path);
        unread = unread.subarray(update.bytes);
        socket.write(framed(encodeAck((received += update.bytes))));
      }
    });
  }
}

/** A tour, with an edit and a new connection on the way. */
function converse(name: string, city: string[], options: Partial<Options>, ...kinds: string[]) {
  const token = scratch("token", "open sesame");
  test(name, () => {
    const path = makeCity(...city);
    return withServer(path, ["--admin-token-file", token], async (server) => {
      const recorder = new Recorder(server.address, options);
      const { client } = recorder;
      const altitudeM = options.fly ? 120 : 0;
      client.askForTour({
        kind: "tourRequest",
        seed: 1,
        lengthM: 500,
        altitudeM,
        wantedEye: undefined,
        track: undefined,
      });
      const objects = run("sightline", "info", path, "--objects", "--json").trim().split("\n");
      const { name: victim } = JSON.parse(
        objects.find((line) => line.includes('"building"')) ?? "",
      ) as { name: string };
      try {
        const route = await until(() => recorder.route);
        for (let step = 0; step < 10; ++step) {
          client.jumpTo(route.pointAt(40 * step), altitudeM > 0, step);
          await until(() => client.view && client.isSettled);
          if (step === 3)
            run("sightline", "edit", server.address, "--token-file", token, "remove", victim);
          if (step === 6) client.greet();
        }
      } finally {
        recorder.close();
      }
      const seen = replayInBoth(scratch("frames", Buffer.concat(recorder.heard)));
      for (const kind of ["cellSet", "nodes", "release", "sceneChanged", ...kinds])
        assert(seen.has(kind), kind);
    });
  });
}

const town = ["generate", "--area-km2", "0.25"];
converse("pieces, within a budget", town, { cacheMb: 4 }, "instantSet");
converse("whole objects", town, { detail: "full" });
converse(
  "textures, within a budget",
  [...town, "--detail", "textured"],
  { cacheMb: 20 },
  "textures",
);
converse("groups over hills", ["generate", "--area-km2", "1", "--hilly"], {
  fly: true,
  pixels: 16,
});
converse("a surveyed model", ["import", source("tests/fixtures/models/eaves.city.json")], {});

test("the frames of the released protocol", () => {
  assert(replayInBoth(source("tests/fixtures/released-server.frames")).has("nodes"));
});
