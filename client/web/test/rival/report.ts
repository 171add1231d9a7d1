export interface Row {
  detail: string;
  pixels: number;
  route: string;
  client: string;
  /** The screen-space error that it was set to. */
  error: number;
  megabytes: number;
  firstViewS: number;
  triangles: number;
  frameMs: number;
  memoryMb: number;
  /** To pictures of a scan's finest tiles, or else to Sightline's. */
  likeness: number;
}

function grouped(rows: Row[], keyOf: (row: Row) => string) {
  const keys = new Set(rows.map(keyOf));
  return [...keys].map((key) => rows.filter((row) => keyOf(row) === key));
}

const raceOf = ({ detail, pixels, route }: Row) => `${detail}, ${pixels} px, ${route}`;

/** The walks become one route, with their mean figures and their least likeness. */
export function summaryOf(rows: Row[]): Row[] {
  const named = rows.map((row) => ({ ...row, route: row.route.split(" ")[0] }));
  return grouped(named, (row) => `${raceOf(row)} ${row.client}`).map((same) => {
    const row = { ...same[0], likeness: Math.min(...same.map(({ likeness }) => likeness)) };
    for (const key of ["megabytes", "firstViewS", "triangles", "frameMs", "memoryMb"] as const)
      row[key] = same.reduce((sum, each) => sum + each[key], 0) / same.length;
    return row;
  });
}

/** In Markdown. Sightline is first in each race. */
export function tableOf(rows: Row[]) {
  const head = [
    "",
    "client",
    "error",
    "MB",
    "× ours",
    "first view, s",
    "thousands of triangles",
    "frame, ms",
    "memory, MB",
    "likeness",
  ];
  const lines = grouped(rows, raceOf).flatMap((race) =>
    race.map((row, i) => [
      i === 0 ? raceOf(row) : "",
      row.client,
      row.error,
      row.megabytes.toFixed(2),
      i === 0 ? "" : (row.megabytes / race[0].megabytes).toFixed(1),
      row.firstViewS.toFixed(1),
      ...[row.triangles / 1000, row.frameMs, row.memoryMb].map((x) => x.toFixed(0)),
      row.likeness === 1 ? "" : row.likeness.toFixed(2),
    ]),
  );
  const rule = head.map((_, i) => (i < 2 ? "---" : "--:"));
  return [head, rule, ...lines].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

const TITLES: Record<string, string | undefined> = {
  walk: "On foot",
  air: "From the air",
  hover: "From the air",
  flight: "Flying 2 km",
  marseille: "Marseille",
  suburb: "A suburb",
  facades: "Geneva, with facades",
  textures: "Geneva, textured",
};

/** Megabytes at one pixel, as bars: a row of panels for each detail, and a scale for each panel. */
export function plotOf(rows: Row[]) {
  const [LABELS, PANEL, BAR, PITCH, HEIGHT] = [175, 270, 190, 24, 170];
  const details = grouped(
    rows.filter(({ pixels }) => pixels === 1),
    ({ detail }) => detail,
  );
  const text = (x: number, y: number, words: string, more = "") =>
    `<text x="${x.toFixed(0)}" y="${y}" ${more}>${words}</text>`;
  const shapes = details.flatMap((ofDetail, down) =>
    grouped(ofDetail, raceOf).flatMap((race, across) => {
      const [left, top] = [LABELS + across * PANEL, 28 + down * HEIGHT];
      const most = Math.max(...race.map(({ megabytes }) => megabytes));
      const bars = race.flatMap(({ client, megabytes }, i) => {
        const [y, width] = [top + 12 + i * PITCH, (BAR * megabytes) / most];
        return [
          `<rect x="${left}" y="${y}" width="${width.toFixed(1)}" height="18" fill="${i === 0 ? "#1f6fb2" : "#b4bac1"}"/>`,
          text(left + width + 6, y + 14, `${megabytes.toPrecision(2)} MB`),
          across === 0 ? text(LABELS - 10, y + 14, client, 'text-anchor="end"') : "",
        ];
      });
      const bold = 'font-weight="bold"';
      return [
        text(left, top, TITLES[race[0].route] ?? "", bold),
        across === 0
          ? text(LABELS - 10, top, TITLES[race[0].detail] ?? "", `${bold} text-anchor="end"`)
          : "",
        ...bars,
      ];
    }),
  );
  const panels = Math.max(...details.map((ofDetail) => grouped(ofDetail, raceOf).length));
  const size = `width="${LABELS + panels * PANEL}" height="${details.length * HEIGHT}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">`,
    `<rect ${size} fill="white"/>`,
    ...shapes.filter(Boolean),
    "</svg>\n",
  ].join("\n");
}
