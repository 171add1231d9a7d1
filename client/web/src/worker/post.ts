// What the page and its worker say to each other.
import type { Request, Update } from "../core/messages";
import type { ConnectionSettings } from "./connection";

export type ToWorker =
  /** The first. Updates may take so much memory while they wait for the page. */
  | { kind: "start"; module: WebAssembly.Module; settings: ConnectionSettings; queueBytes: number }
  | { kind: "request"; settings: ConnectionSettings; request: Request }
  | { kind: "taken"; memoryBytes: number };

export interface FromWorker {
  /** How many there had been. An update of an earlier connection may cross a Hello. */
  hellos: number;
  update: Update;
  /** What it counts for in the queue. */
  memoryBytes: number;
}
