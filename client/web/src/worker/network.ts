import type { Request, Update } from "../core/messages";
import { compiled } from "../wasm/module";
import type { ConnectionSettings } from "./connection";
import type { FromWorker, ToWorker } from "./post";

/** The bundle of main.ts. A worker cannot be loaded from another origin, so it is carried along. */
declare const WORKER_SOURCE: string;

/** The page's end of the worker, so that it neither waits for the network nor decodes. */
export class Network {
  private readonly worker: Worker;
  private readonly url = URL.createObjectURL(
    new Blob([WORKER_SOURCE], { type: "text/javascript" }),
  );
  private waiting: FromWorker[] = [];
  private readonly outbox: Request[] = [];
  private hellos = 0;

  constructor(
    public settings: ConnectionSettings,
    queueBytes: number,
    onArrival: () => void,
  ) {
    const put = (posted: FromWorker): void => {
      this.waiting.push(posted);
      onArrival();
    };
    this.worker = new Worker(this.url, { name: "sightline" });
    this.post({ kind: "start", module: compiled(), settings, queueBytes });
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) =>
      data.hellos === this.hellos ? put(data) : this.giveBack(data);
    this.worker.onerror = () => {
      const reason = "the decoder cannot run; the page must allow blob: workers";
      const update = {
        kind: "ending",
        reason,
        mayRetry: false,
        needsToken: false,
        bytes: 0,
      } as const;
      put({ hellos: this.hellos, update, memoryBytes: 0 });
    };
  }

  /**
   * After a Hello, nothing more is heard of the connection before. Of the positions of one step only
   * the last is sent, or the server might send textures for a new place and an old gaze.
   */
  send(request: Request): void {
    if (request.kind === "hello") {
      ++this.hellos;
      for (const posted of this.waiting.splice(0)) this.giveBack(posted);
      this.flush();
    }
    if (this.outbox.length === 0) queueMicrotask(() => this.flush());
    const stale = this.outbox.findIndex(({ kind }) => kind === "position");
    if (request.kind === "position" && stale >= 0) this.outbox[stale] = request;
    else this.outbox.push(request);
  }

  private flush(): void {
    for (const request of this.outbox.splice(0))
      this.post({ kind: "request", settings: this.settings, request });
  }

  private post(message: ToWorker): void {
    this.worker.postMessage(message);
  }

  private giveBack({ memoryBytes }: FromWorker): void {
    if (memoryBytes > 0) this.post({ kind: "taken", memoryBytes });
  }

  /** The memory of the updates not yet taken. */
  get waitingBytes(): number {
    return this.waiting.reduce((sum, { memoryBytes }) => sum + memoryBytes, 0);
  }

  /** The oldest of those. */
  take(): Update | undefined {
    const posted = this.waiting.shift();
    if (posted) this.giveBack(posted);
    return posted?.update;
  }

  close(): void {
    this.worker.terminate();
    this.waiting = [];
    URL.revokeObjectURL(this.url);
  }
}
