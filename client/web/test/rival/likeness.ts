export const [WIDTH, HEIGHT] = [1280, 720];

/** Rows run from the bottom. */
export interface Picture {
  grey: Uint8Array;
  /** Not zero where nothing is drawn. */
  sky: Uint8Array;
  png: Buffer;
}

/**
 * The mean structural similarity (Wang et al. 2004) of blocks of 8 by 8 pixels: 1 for equal pictures.
 * Only Sightline draws a sky, and land round a scan, so blocks are left out where the first has `sky`.
 */
function likeness({ grey: ours, sky }: Picture, { grey: theirs }: Picture) {
  const SIDE = 8;
  const [C1, C2] = [(0.01 * 255) ** 2, (0.03 * 255) ** 2];
  const scores: number[] = [];
  for (let top = 0; top < HEIGHT; top += SIDE) {
    for (let left = 0; left < WIDTH; left += SIDE) {
      const block = Array.from(
        { length: SIDE * SIDE },
        (_, i) => (top + Math.floor(i / SIDE)) * WIDTH + left + (i % SIDE),
      );
      if (block.some((i) => sky[i])) continue;
      const meanOf = (each: (i: number) => number) =>
        block.reduce((sum, i) => sum + each(i), 0) / block.length;
      const [a, b] = [meanOf((i) => ours[i]), meanOf((i) => theirs[i])];
      const variances = meanOf((i) => (ours[i] - a) ** 2 + (theirs[i] - b) ** 2);
      const covariance = meanOf((i) => (ours[i] - a) * (theirs[i] - b));
      scores.push(
        ((2 * a * b + C1) * (2 * covariance + C2)) / ((a * a + b * b + C1) * (variances + C2)),
      );
    }
  }
  if (scores.length === 0) throw new Error("a picture has nothing but sky");
  return scores.reduce((sum, score) => sum + score) / scores.length;
}

export const meanLikeness = (wanted: Picture[], others: Picture[]) =>
  wanted.reduce((sum, picture, i) => sum + likeness(picture, others[i]), 0) / wanted.length;
