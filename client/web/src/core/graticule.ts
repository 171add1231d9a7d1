import { add, scale, ZERO, type Vec2, type Vec3 } from "./geometry";

export const GRATICULE_SIDE = 5;
const RADIANS = Math.PI / 180;

/** Ties the scene to the Earth by a lattice of known points; sightline.proto says how. */
export interface Graticule {
  centre: Vec3;
  spacingM: number;
  degrees: number[];
}

/** Lagrange's, for the lattice's points at -2 to 2. */
function weightsAt(x: number): number[] {
  const nodes = [-2, -1, 0, 1, 2];
  return nodes.map((own) =>
    nodes.reduce(
      (weight, other) => (other === own ? weight : (weight * (x - other)) / (own - other)),
      1,
    ),
  );
}

/** It is the upward direction that is interpolated, as that has no seam and no pole. */
export function lonLatOf({ centre, spacingM, degrees }: Graticule, p: Vec2): Vec2 {
  const [columns, rows] = [0, 1].map((axis) => weightsAt((p[axis] - centre[axis]) / spacingM));
  let up = ZERO;
  for (let i = 0; i < GRATICULE_SIDE ** 2; ++i) {
    const [lon, lat] = [degrees[2 * i] * RADIANS, degrees[2 * i + 1] * RADIANS];
    const known: Vec3 = [
      Math.cos(lat) * Math.cos(lon),
      Math.cos(lat) * Math.sin(lon),
      Math.sin(lat),
    ];
    up = add(up, scale(known, columns[i % GRATICULE_SIDE] * rows[Math.floor(i / GRATICULE_SIDE)]));
  }
  return [
    Math.atan2(up[1], up[0]) / RADIANS,
    Math.atan2(up[2], Math.hypot(up[0], up[1])) / RADIANS,
  ];
}
