// Each pulse interval against the next, with the SD1/SD2 ellipse.

import { clock } from "./format.js";
import { beatTraces, extent, markerSize, rings, rows } from "./marks.js";
import { colour } from "../site/plot.js";
import { backdrop, drawScatter, isPicked, x, y } from "./scatter.js";
import { state } from "./store.js";

function outline(name, ellipse, line) {
  return { name, mode: "lines", x: ellipse?.x_ms ?? [], y: ellipse?.y_ms ?? [], line, hoverinfo: "skip" };
}

/** SD2 along the line of identity and SD1 across it, from the centre. */
function semiAxes(ellipse) {
  if (!ellipse) return undefined;
  const { centre_ms: centre, sd1_ms, sd2_ms } = ellipse;
  const [across, along] = [sd1_ms / Math.SQRT2, sd2_ms / Math.SQRT2];
  return { x_ms: [centre - across, centre, centre + along], y_ms: [centre + across, centre, centre + along] };
}

function tabulate(row, ellipse) {
  const figures = [ellipse?.sd1_ms.toFixed(0), ellipse?.sd2_ms.toFixed(0), ellipse?.ratio?.toFixed(2)];
  document.querySelectorAll(`#${row} td`).forEach((cell, index) => (cell.textContent = figures[index] ?? "—"));
}

export function drawPoincare() {
  const [overview, detail] = [state.overview.poincare, state.detail.poincare];
  const points = rows(detail.points);
  const range = extent([overview.points, detail.points].flatMap((each) => [...each.x_ms, ...each.y_ms]), 600, 0.06);
  const text = (point) => `${clock(point.time_s, 1)} · ${x(point)} then ${y(point)} ms`;
  const traces = [
    outline("identity", { x_ms: range, y_ms: range }, { color: colour("line"), width: 1 }),
    backdrop(overview.points),
    ...beatTraces(points, { x, y, text, size: Math.min(markerSize(points.length), 7) }),
    outline("whole ellipse", overview.ellipse, { color: colour("muted"), width: 1.2, dash: "dot" }),
    outline("ellipse", detail.ellipse, { color: colour("text"), width: 1.5 }),
    outline("axes", semiAxes(detail.ellipse), { color: colour("text"), width: 1 }),
    rings(state.picked?.series === "poincare" ? [] : points.filter(isPicked), x, y),
  ];
  tabulate("ellipse-in-view", detail.ellipse);
  tabulate("ellipse-whole", overview.ellipse);
  return drawScatter(document.getElementById("poincare"), "poincare", traces, { range, titles: ["Interval, ms", "Next interval, ms"] });
}
