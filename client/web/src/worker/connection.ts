import type { Ending, Request } from "../core/messages";
import { encodeAck, encodeHello, encodeRequest } from "../core/requests";
import { FRAME_HEADER_BYTES, type Decoded, type UpdateDecoder } from "../core/update_decoder";

export interface ConnectionSettings {
  url: string;
  token: string;
  /** For how long to try to get back a connection that was lost, or to get into a full server. */
  reconnectSeconds: number;
}

const ACK_EVERY_BYTES = 2 << 10;
const KEEP_ALIVE_MS = 15_000;
const TICK_MS = 500;
/** A browser shows no part of a message, so one that is large and slow sounds like silence. */
const PATIENCE_MS = 10_000;

/** One attempt at a connection. */
interface Line {
  socket?: WebSocket;
  unsent: Uint8Array[];
  received: number;
  acknowledged: number;
  /** Counted in ticks, so that a page which was itself held up does not blame the server. */
  silentMs: number;
  quietMs: number;
  heartbeatMs: number;
  welcomedAt?: number;
}

/**
 * A client's end of the protocol: connects, decodes and acknowledges. Each Hello begins a new
 * connection. Nothing that the server or the network does throws; it gives an "ending".
 */
export class Connection {
  /** None while it waits for a Hello. */
  private line: Line | undefined;
  /** Frames are dealt with one after another, though each may have to wait for its images. */
  private work = Promise.resolve();
  private hasBeenAnswered = false;
  private lostAt: number | undefined;
  private backoffMs = 0;
  /** What the server has asked for, before that. */
  private stayAwayMs = 0;

  /** `deliver` is told whether its update is still wanted, once it has it ready. */
  constructor(
    public settings: ConnectionSettings,
    private readonly decoder: UpdateDecoder,
    private readonly deliver: (update: Decoded, isWanted: () => boolean) => Promise<void>,
  ) {
    setInterval(() => this.tick(), TICK_MS);
  }

  /** Requests wait until the connection is made. After an ending, those before a Hello are dropped. */
  send(request: Request): void {
    this.decoder.note(request);
    if (request.kind !== "hello") return this.write(encodeRequest(request));
    this.line?.socket?.close();
    const counts = { received: 0, acknowledged: 0, silentMs: 0, quietMs: 0, heartbeatMs: 0 };
    const line = (this.line = { unsent: [], ...counts });
    this.write(encodeHello(request, this.settings.token, this.decoder.dictionaryDigest));
    // At random, so that clients that were cut off together do not all come back together.
    setTimeout(
      () => this.open(line),
      this.stayAwayMs + this.backoffMs * (0.25 + 0.75 * Math.random()),
    );
  }

  private open(line: Line): void {
    if (line !== this.line) return;
    let socket: WebSocket;
    try {
      socket = line.socket = new WebSocket(this.settings.url);
    } catch (error) {
      return this.end({ reason: String(error), mayRetry: false });
    }
    const inTurn = (task: () => Promise<void> | void): void => {
      this.work = this.work.then(() => (line === this.line ? task() : undefined));
    };
    socket.binaryType = "arraybuffer";
    socket.onopen = () => line.unsent.splice(0).forEach((bytes) => socket.send(bytes));
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      line.silentMs = 0;
      inTurn(() => this.receive(line, new Uint8Array(data)));
    };
    socket.onclose = () => inTurn(() => this.lose());
  }

  private write(bytes: Uint8Array): void {
    const { line } = this;
    if (!line) return;
    line.quietMs = 0;
    if (line.socket?.readyState === WebSocket.OPEN) line.socket.send(bytes);
    else line.unsent.push(bytes);
  }

  private tick(): void {
    const { line } = this;
    if (!line?.socket) return;
    line.silentMs += TICK_MS;
    line.quietMs += TICK_MS;
    if (line.silentMs > 2 * line.heartbeatMs + PATIENCE_MS) this.lose();
    else if (line.quietMs > KEEP_ALIVE_MS) this.write(encodeAck(line.acknowledged));
  }

  private async receive(line: Line, payload: Uint8Array): Promise<void> {
    line.received += FRAME_HEADER_BYTES + payload.length;
    if (line.received - line.acknowledged >= ACK_EVERY_BYTES)
      this.write(encodeAck((line.acknowledged = line.received)));
    try {
      const update = this.decoder.decode(payload);
      this.hasBeenAnswered = true;
      if (update.kind === "ending") return this.end(update);
      if (update.kind === "welcome") {
        line.heartbeatMs = update.heartbeatMs;
        line.welcomedAt = performance.now();
      }
      // The timers of a hidden tab may be all but stopped, so a heartbeat is answered.
      if (update.kind === "nothing") this.write(encodeAck(line.acknowledged));
      await this.deliver(update, () => line === this.line);
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      if (line === this.line)
        this.end({ reason: `the server sent something wrong: ${cause}`, mayRetry: false });
    }
  }

  /** A server that was never there is a mistake in the address, and is reported at once. */
  private lose(): void {
    const reason = this.hasBeenAnswered
      ? "the server is lost"
      : `cannot connect to ${this.settings.url}: it is not running, or refuses this page's origin`;
    this.end({ reason, mayRetry: this.hasBeenAnswered });
  }

  private end(ending: Pick<Ending, "reason" | "mayRetry"> & Partial<Ending>): void {
    const now = performance.now();
    // A server that fails again as soon as it has answered has not come back.
    if (this.lostAt === undefined || now - (this.line?.welcomedAt ?? now) > 1000) {
      this.lostAt = now;
      this.backoffMs = 0;
    }
    const mayRetry = ending.mayRetry && now - this.lostAt < 1000 * this.settings.reconnectSeconds;
    this.backoffMs = mayRetry ? Math.min(Math.max(2 * this.backoffMs, 100), 2000) : 0;
    this.stayAwayMs = mayRetry
      ? Math.min(ending.retryAfterMs ?? 0, 1000 * this.settings.reconnectSeconds)
      : 0;
    if (!mayRetry) this.lostAt = undefined;
    this.line?.socket?.close();
    this.line = undefined;
    const update = { needsToken: false, ...ending, kind: "ending", mayRetry, bytes: 0 } as const;
    void this.deliver({ ...update, mayComeBack: ending.mayRetry }, () => true);
  }
}
