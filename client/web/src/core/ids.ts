// Objects, groups and textures are all nodes, with ids from one range.

/** Ids in ascending order, each once. */
export type IdSet = Uint32Array;

export const FIRST_TEXTURE_ID = 1 << 26;

export const isTexture = (id: number): boolean => id >= FIRST_TEXTURE_ID;
