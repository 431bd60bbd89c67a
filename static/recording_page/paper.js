// ECG paper: the millimetre grid, and the gain that puts a lead on it.

import { colour } from "../site/plot.js";
import { extent, multiples, quantile } from "./marks.js";
import { sinceMidnight } from "./time.js";

const PX_PER_MM = 96 / 25.4; // as CSS defines it
const MM_PER_S = 25;
const MM_PER_MV = 10;
const LARGE_SQUARE_MM = 5;
const FINEST_PX_PER_MM = 1.8; // any closer, and the lines run together
const LEAD_SHARE = 0.66; // of the height; the labels of the beats and their intervals take the rest
const LEAST_SPREAD = 1e-6;

/** The seconds that fill this width at 25 mm/s. */
export const paperSeconds = (width_px) => width_px / PX_PER_MM / MM_PER_S;

function lines(name, xs, ys, [view, range], opacity) {
  return {
    name,
    mode: "lines",
    x: [...xs.flatMap((x) => [x, x, null]), ...ys.flatMap(() => [...view, null])],
    y: [...xs.flatMap(() => [...range, null]), ...ys.flatMap((y) => [y, y, null])],
    line: { color: colour("paper", opacity), width: 1 },
    hoverinfo: "skip",
  };
}

/** The standard gain, halved as on an ECG machine until the lead fits. A lead without a unit just fills the strip. */
function gain(ecg, spread, room_mm) {
  if (!ecg.in_millivolts) return room_mm / Math.max(spread, LEAST_SPREAD);
  let mm_per_mv = MM_PER_MV;
  while (spread * mm_per_mv > room_mm) mm_per_mv /= 2;
  return mm_per_mv;
}

function caption(ecg, px_per_mm, mm_per_unit) {
  const trueToScale = Math.abs(px_per_mm / PX_PER_MM - 1) < 0.01;
  if (!ecg.in_millivolts) return `${trueToScale ? "25 mm/s" : "Small square 40 ms"} · height not calibrated`;
  return trueToScale ? `25 mm/s · ${mm_per_unit} mm/mV` : `Small square 40 ms × ${1 / mm_per_unit} mV`;
}

/** The `range` of the vertical axis, the `grid` as traces, and a `caption` that gives the scale. */
export function paper(ecg, view, width_px, height_px) {
  const px_per_mm = width_px / (view[1] - view[0]) / MM_PER_S;
  if (px_per_mm < FINEST_PX_PER_MM) {
    return { range: extent(ecg.value, LEAST_SPREAD, 0.16, 0.4), grid: [], caption: "Too long for the grid: choose 25 mm/s" };
  }
  const [low, high] = [0.002, 0.998].map((share) => quantile(ecg.value, share) ?? 0);
  const height_mm = height_px / px_per_mm;
  const mm_per_unit = gain(ecg, high - low, LEAD_SHARE * height_mm);
  const height = height_mm / mm_per_unit;
  const bottom = (low + high) / 2 - 0.44 * height;
  const range = [bottom, bottom + height];
  const squares = (name, mm, opacity) =>
    lines(name, multiples(mm / MM_PER_S, view, sinceMidnight(0)), multiples(mm / mm_per_unit, range), [view, range], opacity);
  const grid = [squares("small squares", 1, 0.16), squares("large squares", LARGE_SQUARE_MM, 0.45)];
  return { range, grid, caption: caption(ecg, px_per_mm, mm_per_unit) };
}
