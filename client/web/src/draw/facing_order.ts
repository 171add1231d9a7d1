// The triangles of a group, in order of the point of the compass that they face. From far away
// nearly half face the other way, and those are then one run that need not be drawn at all.
import {
  centreOf,
  cornersInPlan,
  planDistanceToBox,
  turn,
  type Box,
  type Vec3,
} from "../core/geometry";

const POINTS = 64;
const POINTS_EACH_RADIAN = POINTS / (2 * Math.PI);
/** The most that a sorted triangle's normal rises or falls, for each unit that it points sideways. */
const STEEPEST_NORMAL = 2.5;

/** The first triangle, and how many. */
export type Run = readonly [number, number];

/** Together they have every triangle that faces `eye`. The `starts` are FacingOrder's, in C++. */
export function runsFacing(starts: Uint32Array, bounds: Box, eye: Vec3): Run[] {
  const total = starts[POINTS + 1];
  const nearest = planDistanceToBox(bounds, eye);
  const climb = Math.max(eye[2] - bounds.min[2], bounds.max[2] - eye[2]);
  if (STEEPEST_NORMAL * climb >= nearest) return [[0, total]];

  // A triangle is hidden if it faces within this of `away`: a right angle, less what the eye's
  // height can add to a roof, and less the width of the bounds.
  const centre = centreOf(bounds);
  const away = [centre[0] - eye[0], centre[1] - eye[1]];
  const angles = cornersInPlan(bounds).map((corner) => {
    const ahead = away[0] * (corner[0] - eye[0]) + away[1] * (corner[1] - eye[1]);
    return Math.abs(Math.atan2(turn(eye, centre, corner), ahead));
  });
  const half = Math.acos((STEEPEST_NORMAL * climb) / nearest) - Math.max(...angles);
  const middle = Math.atan2(away[1], away[0]) + 2 * Math.PI;
  const first = Math.ceil((middle - half) * POINTS_EACH_RADIAN);
  const stop = Math.floor((middle + half) * POINTS_EACH_RADIAN);
  if (first >= stop) return [[0, total]];
  const [from, to] = [starts[first % POINTS], starts[stop % POINTS]];
  const rest = first % POINTS < stop % POINTS ? to : starts[POINTS];
  return [first % POINTS < stop % POINTS ? [0, from] : [to, from - to], [rest, total - rest]];
}
