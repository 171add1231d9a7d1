// Objects, groups and textures are all nodes, with ids from one range.

/** Ids in ascending order, each once. */
export type IdSet = Uint32Array;

export const FIRST_TEXTURE_ID = 1 << 26;

export const isTexture = (id: number): boolean => id >= FIRST_TEXTURE_ID;

export function hasId(ids: IdSet, id: number): boolean {
  let low = 0;
  for (let high = ids.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return ids[low] === id;
}
