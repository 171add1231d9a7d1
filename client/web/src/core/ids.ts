// Objects, groups and textures are all nodes, with ids from one range.

/** Ids in ascending order, each once. */
export type IdSet = Uint32Array;

export const FIRST_GROUP_ID = 1 << 25;
export const FIRST_TEXTURE_ID = 2 * FIRST_GROUP_ID;

export const isTexture = (id: number): boolean => id >= FIRST_TEXTURE_ID;
export const isGroup = (id: number): boolean => id >= FIRST_GROUP_ID && !isTexture(id);

export const idSetOf = (ids: Iterable<number>): IdSet => Uint32Array.from(ids).sort();

export function hasId(ids: IdSet, id: number): boolean {
  let low = 0;
  for (let high = ids.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return ids[low] === id;
}

/** The ids in exactly one of the two. */
export function symmetricDifference(a: IdSet, b: IdSet): IdSet {
  const result = new Uint32Array(a.length + b.length);
  let count = 0;
  for (let i = 0, k = 0; i < a.length || k < b.length; ) {
    if (k === b.length || a[i] < b[k]) result[count++] = a[i++];
    else if (i === a.length || b[k] < a[i]) result[count++] = b[k++];
    else [i, k] = [i + 1, k + 1];
  }
  return result.slice(0, count);
}
