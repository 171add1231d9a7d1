import { makeCity, scratch } from "./programs";

/** Blocks of houses as one rough surface, with a colour for each vertex. */
export function scannedCity() {
  const SIDE = 240;
  const lines: string[] = [];
  for (let i = 0; i < SIDE * SIDE; ++i) {
    const [x, y] = [(i % SIDE) / 2, Math.floor(i / SIDE) / 2];
    const isHouse = x % 30 > 12 && y % 40 > 14;
    const z = (isHouse ? 8 + Math.floor(x / 30) : 0) + 0.05 * Math.sin(i * i);
    const colour = [isHouse ? 0.7 : 0.4, 0.5 + 0.2 * Math.sin(x), 0.4 + 0.2 * Math.sin(y)];
    const point = [x + 0.05 * Math.sin(7 * i), y + 0.05 * Math.sin(11 * i), z];
    lines.push(`v ${[...point, ...colour].map((value) => value.toFixed(3)).join(" ")}`);
  }
  for (let i = 1; i < SIDE * (SIDE - 1); ++i)
    if (i % SIDE > 0) lines.push(`f ${i} ${i + 1} ${i + SIDE + 1} ${i + SIDE}`);
  return makeCity("import", scratch("scan.obj", lines.join("\n")), "--up", "z");
}
