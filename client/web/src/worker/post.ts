// What the page and its worker say to each other.
import type { Request, Update } from "../core/messages";
import type { PackedMesh } from "../draw/packed_mesh";
import type { PackedTexture } from "../draw/packed_texture";
import type { ConnectionSettings } from "./connection";

/** Its textures have no texels where the server has lost them. */
export type ReadyUpdate = Update<PackedMesh, PackedTexture | undefined>;

export interface ToWorker {
  settings: ConnectionSettings;
  request: Request;
}

export interface FromWorker {
  /** How many there had been. An update of an earlier connection may cross a Hello. */
  hellos: number;
  update: ReadyUpdate;
}
