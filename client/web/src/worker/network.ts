import type { Request } from "../core/messages";
import type { ConnectionSettings } from "./connection";
import type { FromWorker, ReadyUpdate, ToWorker } from "./post";

/** The bundle of main.ts. A worker cannot be loaded from another origin, so it is carried along. */
declare const WORKER_SOURCE: string;

/** The page's end of the worker, so that it neither waits for the network nor decodes. */
export class Network {
  private readonly worker: Worker;
  private readonly url = URL.createObjectURL(
    new Blob([WORKER_SOURCE], { type: "text/javascript" }),
  );
  private waiting: ReadyUpdate[] = [];
  private readonly outbox: Request[] = [];
  private hellos = 0;

  constructor(
    public settings: ConnectionSettings,
    onArrival: () => void,
  ) {
    const put = (update: ReadyUpdate): void => {
      this.waiting.push(update);
      onArrival();
    };
    this.worker = new Worker(this.url, { name: "sightline" });
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (data.hellos === this.hellos) put(data.update);
    };
    this.worker.onerror = () => {
      const reason = "the decoder cannot run; the page must allow blob: workers and WebAssembly";
      put({ kind: "ending", reason, mayRetry: false, needsToken: false, bytes: 0 });
    };
  }

  /**
   * After a Hello, nothing more is heard of the connection before. Of the positions of one step only
   * the last is sent, or the server might send textures for a new place and an old gaze.
   */
  send(request: Request): void {
    if (request.kind === "hello") {
      ++this.hellos;
      this.waiting = [];
      this.flush();
    }
    if (this.outbox.length === 0) queueMicrotask(() => this.flush());
    const stale = this.outbox.findIndex(({ kind }) => kind === "position");
    if (request.kind === "position" && stale >= 0) this.outbox[stale] = request;
    else this.outbox.push(request);
  }

  private flush(): void {
    for (const request of this.outbox.splice(0))
      this.worker.postMessage({ settings: this.settings, request } satisfies ToWorker);
  }

  /** The oldest update not yet taken. */
  take(): ReadyUpdate | undefined {
    return this.waiting.shift();
  }

  close(): void {
    this.worker.terminate();
    this.waiting = [];
    URL.revokeObjectURL(this.url);
  }
}
