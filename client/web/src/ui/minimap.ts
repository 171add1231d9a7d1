import { cornersInPlan, sizeOf } from "../core/geometry";
import type { Walk } from "../walk";

// Blue and orange stay apart for colour-blind users.
const READY = "#4696ff";
const LOADING = "#ff9628";
const DRAWN = "#ffffff";
const HELD = "#878c94";
const EYE = "#ffe13c";

/**
 * A plan of the streets around the eye, north up: the cells, ready or loading, the ε-neighbourhood,
 * and the held buildings, bright where they are in the set that is drawn.
 */
export function drawMinimap(canvas: HTMLCanvasElement, { client, pilot }: Walk): void {
  const side = (canvas.width = canvas.height = Math.round(canvas.clientWidth * devicePixelRatio));
  const pen = canvas.getContext("2d");
  if (!pen || side === 0) return;
  const { eye, sets, shown } = client;
  const cells = sets.filter((set) => !set.neighbourhood);
  const reach = Math.max(100, ...cells.map(({ region }) => 2.5 * sizeOf(region)[0]));
  const scale = side / (2 * reach);
  pen.translate(side / 2, side / 2);
  pen.lineWidth = devicePixelRatio;
  const outline = (ring: ArrayLike<number>, colour: string, opacity: number): void => {
    pen.beginPath();
    for (let i = 0; i < ring.length; i += 2)
      pen.lineTo((ring[i] - eye[0]) * scale, (eye[1] - ring[i + 1]) * scale);
    pen.closePath();
    pen.strokeStyle = colour;
    pen.fillStyle = `${colour}${opacity.toString(16)}`;
    pen.fill();
    pen.stroke();
  };

  for (const { region, missing } of cells)
    outline(
      cornersInPlan(region).flatMap(([x, y]) => [x, y]),
      missing > 0 ? LOADING : READY,
      0x3c,
    );
  const buildings = pilot.footprints(1.5 * reach).sort((a, b) => +a.isDrawn - +b.isDrawn);
  for (const { isDrawn, ring } of buildings) outline(ring, isDrawn ? DRAWN : HELD, 0x20);
  const around = sets.at(0)?.neighbourhood;
  if (around) {
    const [x, y] = [(around.centre[0] - eye[0]) * scale, (eye[1] - around.centre[1]) * scale];
    pen.beginPath();
    // A small ε would be lost under the arrow.
    pen.arc(x, y, Math.max(around.epsilonM * scale, side / 24), 0, 2 * Math.PI);
    pen.strokeStyle = shown?.neighbourhood ? EYE : HELD;
    pen.stroke();
  }
  pen.rotate(-pilot.state.walker.heading);
  pen.scale(side / 50, side / 50);
  pen.fillStyle = EYE;
  pen.fill(new Path2D("M2 0L-1 1V-1Z"));
}
