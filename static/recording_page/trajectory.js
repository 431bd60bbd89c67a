// Chong's trajectory of successive differences, before and after patterns are removed, with the cursor's last steps.

import { beatTraces, brokenLine, markerSize, rows } from "./marks.js";
import { colour } from "../site/plot.js";
import { drawScatter, positions } from "./scatter.js";
import { clamp, state } from "./store.js";
import { moment } from "./time.js";

const PLOTS = { before: "trajectory", after: "trajectory-after" };
const TRAIL = 4; // points: enough to close quadrigeminy's triangle
const MOST_JOINED = 400; // more lines than this hide the points
const LEAST_LIMIT_MS = 400;
const MOST_LIMIT_MS = 1300; // a greater change is a pause's, and is drawn on the edge so as not to flatten the rest

const regionOf = (point) => state.overview.regions.find(({ number }) => number === point.region);

function describe(point) {
  const region = regionOf(point);
  const ramp = point.y_ms > 0 ? "ever longer" : "ever shorter";
  return `${moment(point.time_s, 1)} · ${region ? region.name : ramp}`;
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
  };
}

function drawOne(series, limit) {
  const { x, y } = positions([-limit, limit]);
  const points = rows(state.detail[series].points);
  const steps = trail(points);
  const joined = points.length <= MOST_JOINED ? points : [];
  const traces = [
    brokenLine(joined, x, y, { color: colour("line-strong", steps.length ? 0.25 : 0.55), width: 1 }),
    ...beatTraces(points, { x, y, text: describe, size: Math.min(markerSize(points.length), 7) }),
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
  const outer = Math.floor(limit / 100) * 100;
  return drawScatter(document.getElementById(PLOTS[series]), traces, {
    range: [-limit, limit],
    titles: ["Previous change, ms", "Change, ms"],
    ticks: { tickvals: [-outer, 0, outer], showgrid: false },
    ...regions(limit, steps.at(-1)?.region),
  });
}

export function drawTrajectories() {
  const drawn = Object.keys(PLOTS).filter((series) => state.detail[series]);
  const changes_ms = drawn.flatMap((series) => [...state.detail[series].points.x_ms, ...state.detail[series].points.y_ms]).map(Math.abs);
  const limit = 1.15 * Math.max(LEAST_LIMIT_MS, ...changes_ms.filter((change_ms) => change_ms <= MOST_LIMIT_MS));
  const current = trail(rows(state.detail.before.points)).at(-1);
  document.getElementById("trajectory-step").textContent = current ? describe(current) : "";
  for (const series of drawn) document.getElementById(`${series}-words`).textContent = state.detail[series].words;
  return Promise.all(drawn.map((series) => drawOne(series, limit)));
}
