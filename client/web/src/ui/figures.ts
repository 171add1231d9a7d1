// What the panels say.
import { sizeOf } from "../core/geometry";
import type { VisibleSet } from "../wasm/holdings";
import type { DrawCount } from "../draw/mesh_pool";
import type { Viewer } from "../viewer";
import type { Walk } from "../walk";

type Help = readonly (readonly [string, string])[];

export const TOUCH_HELP: Help = [
  ["Stick", "walk; push past its rim to run"],
  ["Drag", "look around; in the air, move the ground"],
  ["Pinch", "go nearer or further"],
  ["Two fingers", "in the air, turn and tilt"],
  ["Tap", "learn what a building is"],
  ["Double tap", "go there"],
  ["Fly", "take off, or land; ▲ and ▼ go up and down"],
  ["Tour", "be led along the streets"],
  ["Above", "see what the server has sent"],
];

export const HELP: Help = [
  ["Drag", "look around; in the air, move the ground"],
  ["Right-drag, Ctrl-drag", "in the air, turn and tilt"],
  ["Wheel", "go nearer or further"],
  ["Click", "learn what a building is"],
  ["Double click", "go there"],
  ["W A S D, arrows", "walk; Shift is four times as fast"],
  ["Space", "take off, or land; Q and E go down and up"],
  ["T", "follow a tour, or leave it"],
  ["F", "see from above what the server has sent"],
  ["/", "search"],
  ["M", "the map of the whole city"],
  ["R", "record a walk, and stop"],
  ["P", "save the picture"],
  ["H", "show or hide the figures"],
];

export function whereabouts({ lonLat, client }: Walk): string {
  if (!lonLat) return `${client.eye[0].toFixed(0)} m, ${client.eye[1].toFixed(0)} m`;
  const angle = (degrees: number, signs: string): string =>
    `${Math.abs(degrees).toFixed(5)}° ${signs[Number(degrees < 0)]}`;
  return `${angle(lonLat[1], "NS")}, ${angle(lonLat[0], "EW")}`;
}

export function figuresOf(viewer: Viewer, drawn: DrawCount): string {
  const { client, welcome } = viewer.walk;
  const { held, lag, totals } = client.status;
  const { shown } = client;
  const mark = (set: VisibleSet): string =>
    set === shown ? " ← drawn" : set.missing ? ", loading" : "";
  const cell = client.cell;
  const instant = shown?.neighbourhood ? shown : client.sets.find((set) => set.neighbourhood);
  const epsilon = instant?.neighbourhood?.epsilonM.toPrecision(2) ?? "";
  return [
    `frame     ${viewer.frames.recentMs.toFixed(1)} ms`,
    `drawn     ${drawn.objects} objects, ${drawn.triangles} triangles`,
    cell && `cell      ${cell.size} objects (${sizeOf(cell.region)[0].toFixed(0)} m)${mark(cell)}`,
    instant && `instant   ${instant.size} objects (ε ${epsilon} m)${mark(instant)}`,
    `held      ${held.nodes} objects and groups, ${(viewer.memoryBytes / 1e6).toFixed(0)} MB`,
    `city      ${welcome?.objectCount ?? 0} objects`,
    `detail    ${held.details} objects${held.awaitsDetail ? ", more coming" : ""}`,
    `received  ${(totals.bytes / 1e6).toFixed(2)} MB`,
    `lag       ${(100 * lag.share).toFixed(2)}% of the time, ${lag.events} events`,
  ]
    .filter(Boolean)
    .join("\n");
}
