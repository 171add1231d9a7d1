// What the panels say.
import { sizeOf } from "../core/geometry";
import type { VisibleSet } from "../core/holdings";
import type { DrawCount } from "../draw/mesh_pool";
import type { Viewer } from "../viewer";
import type { Walk } from "../walk";

export const HELP: readonly (readonly [string, string])[] = [
  ["Drag", "look around"],
  ["Click or tap", "learn what a building is"],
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
  const { holdings, lag } = client;
  const shown = viewer.shownSet;
  const mark = (set: VisibleSet): string =>
    set === shown ? " ← drawn" : set.missing ? ", loading" : "";
  const cell = holdings.cellAt(client.eye);
  const instant = shown?.neighbourhood ? shown : holdings.instantSets.at(0);
  const epsilon = instant?.neighbourhood?.epsilonM.toPrecision(2) ?? "";
  return [
    `frame     ${viewer.frames.recentMs.toFixed(1)} ms`,
    `drawn     ${drawn.objects} objects, ${drawn.triangles} triangles`,
    cell &&
      `cell      ${cell.ids.length} objects (${sizeOf(cell.region)[0].toFixed(0)} m)${mark(cell)}`,
    instant && `instant   ${instant.ids.length} objects (ε ${epsilon} m)${mark(instant)}`,
    `held      ${holdings.bases.size} objects and groups, ${(holdings.memoryBytes / 1e6).toFixed(0)} MB`,
    `city      ${welcome?.objectCount ?? 0} objects`,
    `detail    ${holdings.refinements.size} objects${holdings.awaitsDetail ? ", more coming" : ""}`,
    `received  ${(client.totals.bytes / 1e6).toFixed(2)} MB`,
    `lag       ${(100 * lag.shareOf("incomplete")).toFixed(2)}% of the time, ${lag.events} events`,
  ]
    .filter(Boolean)
    .join("\n");
}
