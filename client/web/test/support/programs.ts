// Runs the built programs as a user would.
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** The bundles are in client/web/generated/tests. */
export const source = (path: string) =>
  fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
const programs = process.env.SIGHTLINE_PROGRAMS ?? source("build/bin");
const env = {
  ...process.env,
  PATH: `${programs}:${process.env.PATH ?? ""}`,
  SIGHTLINE_PROGRAMS: programs,
};

const folder = mkdtempSync(join(tmpdir(), "sightline-"));
const children = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of children) child.kill();
  rmSync(folder, { recursive: true, force: true });
});

/** A path in a folder that is deleted at the end. */
export function scratch(name: string, content?: string | Uint8Array) {
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export function run(program: string, ...words: string[]) {
  return execFileSync(program, words, { env, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 });
}

let cities = 0;
/** `words` are a command of `sightline`, without its output. */
export function makeCity(...words: string[]) {
  const path = scratch(`${++cities}.city`);
  run("sightline", ...words, "-o", path);
  return path;
}

/** Throws if that is not truthy within a minute. */
export async function until<Value>(get: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (const end = Date.now() + 60_000; Date.now() < end; await sleep(25)) {
    const value: Value | undefined = await get();
    if (value) return value;
  }
  throw new Error(`waited a minute in vain for ${get.toString()}`);
}

/** A program that prints where it listens. */
export class Service {
  log = "";
  private constructor(readonly child: ChildProcess) {}

  static async start(program: string, ...words: string[]) {
    const service = new Service(spawn(program, words, { env }));
    const { child } = service;
    children.add(child);
    for (const stream of [child.stdout, child.stderr])
      stream?.on("data", (text: Buffer) => (service.log += text.toString()));
    await until(() => child.exitCode !== null || /http on \S+\n/.test(service.log));
    if (child.exitCode !== null) throw new Error(service.log);
    return service;
  }

  get address() {
    return /listening on (\S+)/.exec(this.log)?.[1] ?? "";
  }

  get http() {
    return /http on (\S+)/.exec(this.log)?.[1] ?? "";
  }

  async stop(signal: NodeJS.Signals = "SIGTERM") {
    if (this.child.kill(signal)) await once(this.child, "close");
  }
}

export function serve(city: string, ...flags: string[]) {
  const http = flags.includes("--http") ? [] : ["--http", "127.0.0.1:0"];
  return Service.start("sightline-server", city, "--listen", "127.0.0.1:0", ...http, ...flags);
}

/** Runs `use` with a server, and stops that whatever happens. */
export async function withServer(
  city: string,
  flags: string[],
  use: (server: Service) => Promise<void>,
) {
  const server = await serve(city, ...flags);
  try {
    await use(server);
  } finally {
    await server.stop();
  }
}
