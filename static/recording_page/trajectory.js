// Chong's trajectory of successive differences, before and after patterns are removed, with the cursor's last steps.

import { clock } from "./format.js";
import { beatTraces, brokenLine, markerSize, rings, rows } from "./marks.js";
import { colour, label } from "../site/plot.js";
import { drawScatter, isPicked, x, y } from "./scatter.js";
import { clamp, state } from "./store.js";

const PLOTS = { before: "trajectory", after: "trajectory-after" };
const TRAIL = 4; // points: enough to close quadrigeminy's triangle
const MOST_JOINED = 400; // more lines than this hide the points
const LEAST_LIMIT_MS = 500;

const regionOf = (point) => state.overview.regions.find(({ number }) => number === point.region);

function describe(point) {
  const region = regionOf(point);
  const place = region ? `region ${region.number}, ${region.name}` : "outside the regions";
  return [clock(point.time_s, 1), place, point.pattern && `Chong’s reading: ${point.pattern}`].filter(Boolean).join(" · ");
}

/** The points that lead up to the cursor, without a break. */
function trail(points) {
  const last = state.cursor === null ? -1 : points.findIndex((point) => Math.abs(point.time_s - state.cursor) < 0.002);
  let first = last;
  while (first > 0 && last - first < TRAIL - 1 && points[first].joined) first--;
  return last < 0 ? [] : points.slice(first, last + 1);
}

function regions(limit, current) {
  const boxes = state.overview.regions.map(({ number, x_ms, y_ms }) => {
    const [[x0, x1], [y0, y1]] = [x_ms, y_ms].map((side) => side.map((value) => clamp(value, -limit, limit)));
    return { number, x0, x1, y0, y1 };
  });
  return {
    shapes: boxes.map(({ number, ...corners }) => ({
      type: "rect",
      layer: "below",
      ...corners,
      line: { color: colour("line-strong", 0.45), width: 1 },
      fillcolor: number === current ? colour("accent", 0.16) : colour("sunken", number ? 0.45 : 1),
    })),
    // In the outer corner, where the fewest points lie.
    annotations: boxes.map(({ number, x0, x1, y0, y1 }) =>
      label(String(number), {
        ...(x0 > 0 ? { x: x1, xanchor: "right" } : { x: x0, xanchor: "left" }),
        ...(y1 < 0 ? { y: y0, yanchor: "bottom" } : { y: y1, yanchor: "top" }),
        xref: "x",
        yref: "y",
        font: { weight: 600 },
      }),
    ),
  };
}

function drawOne(series, limit) {
  const points = rows(state.detail[series].points);
  const steps = trail(points);
  const joined = points.length <= MOST_JOINED ? points : [];
  const traces = [
    brokenLine(joined, x, y, { color: colour("line-strong", steps.length ? 0.25 : 0.55), width: 1 }),
    ...beatTraces(points, { x, y, text: describe, size: Math.min(markerSize(points.length), 7) }),
    rings(state.picked?.series === series ? [] : points.filter(isPicked), x, y),
    {
      name: "trail",
      mode: "lines+markers",
      x: steps.map(x),
      y: steps.map(y),
      line: { color: colour("accent"), width: 2 },
      marker: { symbol: "arrow", angleref: "previous", size: 12, color: colour("accent") },
      hoverinfo: "skip",
    },
  ];
  const { boundary_ms } = state.overview;
  const outer = Math.floor(limit / 100) * 100;
  return drawScatter(document.getElementById(PLOTS[series]), series, traces, {
    range: [-limit, limit],
    titles: ["Previous change, ms", "Change of interval, ms"],
    ticks: { tickvals: [-outer, -boundary_ms, boundary_ms, outer], showgrid: false },
    ...regions(limit, steps.at(-1)?.region),
  });
}

export function drawTrajectories() {
  const [before, after] = Object.keys(PLOTS).map((series) => state.detail[series].points);
  const limit = 1.12 * Math.max(LEAST_LIMIT_MS, ...[before, after].flatMap((each) => [...each.x_ms, ...each.y_ms]).map(Math.abs));
  const current = trail(rows(before)).at(-1);
  document.getElementById("trajectory-step").textContent = current ? describe(current) : "";
  for (const series of Object.keys(PLOTS)) {
    const { unsteady, count } = state.detail[series];
    const share = `${unsteady.toLocaleString("en")} of ${count.toLocaleString("en")}`;
    document.getElementById(`${series}-count`).textContent = count ? `${share} outside region 0.` : "No points in view.";
  }
  return Promise.all(Object.keys(PLOTS).map((series) => drawOne(series, limit)));
}
