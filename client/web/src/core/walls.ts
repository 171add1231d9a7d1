// Which walls of some buildings may be seen. proto/pieces.md specifies it.
import { hasId, type IdSet } from "./ids";
import type { Facing, Piece } from "./piece";

const SECTORS = 30;
const IDS_EACH = 32;

const sectorAt = (radians: number): number => Math.floor((radians * SECTORS) / (2 * Math.PI));

/** Whether a piece of a node lies flat on walls, and `walls` says that none of them can be seen. */
export function isOnHiddenWalls(
  node: number,
  piece: Piece,
  { normal, spread }: Facing,
  walls: IdSet,
): boolean {
  const isFlat = !piece.replacesParent && piece.paintErrorM > 0 && spread < 0.5;
  if (!isFlat || !hasId(walls, IDS_EACH * node + IDS_EACH - 1)) return false;
  const middle = Math.atan2(normal[1], normal[0]);
  const reach = 1.1 * spread + 0.05;
  for (let sector = sectorAt(middle - reach); sector <= sectorAt(middle + reach); ++sector)
    if (hasId(walls, IDS_EACH * node + ((sector + SECTORS) % SECTORS))) return false;
  return true;
}
