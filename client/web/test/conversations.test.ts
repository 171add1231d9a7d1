// Holds the WebAssembly and its calls to the native client: both replay what a server said, and must hold the same after
// each frame. The other half is tests/web/replay_frames.cpp.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { test } from "node:test";

import { distance, type Vec3 } from "../src/core/geometry";
import type { Request, Update } from "../src/core/messages";
import { encodeAck, encodeHello, encodeRequest } from "../src/core/requests";
import { UpdateDecoder } from "../src/core/update_decoder";
import { defaultOptions, type Options } from "../src/options";
import { clientSettingsOf } from "../src/walk";
import { Instance, Results } from "../src/wasm/call";
import { Client } from "../src/wasm/client";
import { Decoder } from "../src/wasm/decoder";
import { compiled } from "../src/wasm/module";
import { pixelRadians } from "../src/wasm/pilot";
import { Wayfinder } from "../src/wasm/wayfinder";
import { makeCity, run, scratch, source, until, withServer } from "./support/programs";

const FIRST_GROUP_ID = 1 << 25;

const newDecoder = () => new UpdateDecoder(new Decoder(new Instance(compiled())));

function settingsOf(options: Partial<Options>) {
  const pixel = pixelRadians({ width: 1280, height: 720 });
  return clientSettingsOf({ ...defaultOptions(false), step: 1, ...options }, pixel);
}

/** As the page gets it, but for the texels. */
function decode(decoder: UpdateDecoder, payload: Uint8Array): Update {
  const update = decoder.decode(payload);
  if (update.kind !== "textures") return update;
  return { ...update, levels: update.levels.map((level) => ({ ...level, texels: undefined })) };
}

function hashOf(numbers: Iterable<number | boolean>) {
  let hash = 2166136261;
  for (const number of numbers) hash = Math.imul(hash ^ Number(number), 16777619) >>> 0;
  return hash;
}

function* numbersIn(update: Update) {
  for (const { id, lod, width, height } of update.kind === "textures" ? update.levels : [])
    yield* [id, lod, width, height];
  if (update.kind !== "pieces") return;
  const out = new Results(update.pieces);
  for (let left = out.number(); left > 0; --left) {
    const id = out.number();
    const [, , piece] = [0, 1, 2, 3].map(() => out.list(Uint8Array));
    yield* [id, out.number(), ...piece.subarray(0, 3)];
    out.list(Uint8Array);
    yield* out.list(Uint8Array);
    const indices = out.list(Uint32Array);
    yield indices.reduce((sum, index) => (sum + index) >>> 0, 0);
    if (id < FIRST_GROUP_ID) yield* indices;
  }
}

function lineOf(update: Update, client: Client) {
  const { nodes, details, textureRoom, awaitsDetail } = client.status.held;
  const held = client.wasm.call("held_ids");
  const next = () => hashOf(held.list(Uint32Array));
  return [
    `content ${hashOf(numbersIn(update))} revision ${client.revision?.number ?? ""}`,
    `drawn ${next()} nodes ${nodes} details ${details} room ${textureRoom} awaits ${String(awaitsDetail)}`,
    ...client.sets.map(({ missing }) => `set ${next()} ${next()} lacks ${missing}`),
  ].join(" ");
}

/** The point so far along a path, three numbers for each point. */
function pointAt(path: Float64Array, metres: number): Vec3 {
  const at = (i: number): Vec3 => [path[i], path[i + 1], path[i + 2]];
  const length = distance(at(0), at(3));
  if (metres > length && path.length > 6) return pointAt(path.subarray(3), metres - length);
  const mix = (i: number) => path[i] + (path[i + 3] - path[i]) * Math.min(metres / length || 0, 1);
  return [mix(0), mix(1), mix(2)];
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
  const decoder = newDecoder();
  const client = new Client(settingsOf({}), () => undefined, 0);
  const region = { centre: [0, 0, 0], epsilonM: 0, climbM: 0 } as const;
  const kinds: string[] = [];
  for (const payload of framesIn(readFileSync(path))) {
    if (payload.length === 0) {
      decoder.note({ ...settingsOf({}), kind: "hello", resume: undefined });
      continue;
    }
    for (let i = 0; i < 9; ++i) decoder.note({ kind: "instantRequest", region });
    const update = decode(decoder, payload);
    client.apply(update, 0);
    assert.equal(
      lineOf(update, client),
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
  route: Float64Array | undefined;
  private readonly decoder = newDecoder();
  private socket: Socket | undefined;

  constructor(
    private readonly address: string,
    options: Partial<Options>,
  ) {
    this.client = new Client(settingsOf(options), (request) => this.send(request), 0);
  }

  close() {
    this.socket?.destroy();
  }

  send(request: Request) {
    this.decoder.note(request);
    if (request.kind !== "hello") return void this.socket?.write(framed(encodeRequest(request)));
    this.close();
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
        const update = decode(this.decoder, payload);
        this.heard.push(framed(payload));
        this.client.apply(update, 0);
        if (update.kind === "tour") this.route = update.path;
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
      recorder.send({
        number: 0,
        heading: undefined,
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
          const eye = pointAt(route, 40 * step);
          new Wayfinder(client).goTo({ eye, heading: 0, flies: altitudeM > 0 });
          await until(() => distance(client.eye, eye) < 0.5);
          await until(() => client.view && client.status.isSettled);
          if (step === 3)
            run("sightline", "edit", server.address, "--token-file", token, "remove", victim);
          if (step === 6) client.greet(true);
        }
      } finally {
        recorder.close();
      }
      const seen = replayInBoth(scratch("frames", Buffer.concat(recorder.heard)));
      for (const kind of ["cellSet", "pieces", "release", "sceneChanged", ...kinds])
        assert(seen.has(kind), kind);
    });
  });
}

const town = ["generate", "--area-km2", "0.25"];
converse("pieces, within a budget", town, { cacheMb: 4 }, "instantSet");
converse("full detail", town, { detail: "full" });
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

test("what is malformed throws the C++ message, however often, and harms no later call", () => {
  const codec = new Decoder(new Instance(compiled()));
  const counts = { objectCount: 5, groupCount: 0 };
  for (let i = 0; i < 5000; ++i)
    assert.throws(() => codec.ids(Uint8Array.of(0x10), counts), /does not exist|malformed/);
  assert.deepEqual([...codec.ids(Uint8Array.of(0xc0), counts)], [0, 1]);
  assert.throws(() => codec.useDictionary(Uint8Array.of(1, 2, 3)), /malformed/);
});
