// What the Poincaré plot and the trajectories share: a square frame, a click that goes to the beat, and the brushed beats.

import { axis, draw, listen } from "../site/plot.js";
import { pinned, rows } from "./marks.js";
import { state, watch } from "./store.js";
import { goTo } from "./view.js";

const MARGIN = { l: 48, r: 8, t: 4, b: 36 };

let brushedTimes = new Set();
export const isBrushed = (point) => brushedTimes.has(point.time_s);

watch(["brush", "detail"], () => {
  const { brush, detail } = state;
  const within = (value, [least, most]) => value >= least && value <= most;
  const points = brush && detail ? rows(detail.poincare.points) : [];
  brushedTimes = new Set(points.filter((point) => within(point.x_ms, brush.x) && within(point.y_ms, brush.y)).map((point) => point.time_s));
});

/** Where a point is drawn: those beyond the range sit on its edge. */
export const positions = (range) => ({ x: (point) => pinned(point.x_ms, range), y: (point) => pinned(point.y_ms, range) });

export async function drawScatter(element, traces, { range, titles, ticks = {}, ...layout }) {
  const side = (title) => axis({ range: [...range], title, nticks: 6, tickformat: "d", tickangle: 0, fixedrange: !layout.dragmode, ...ticks });
  await draw(element, traces, { margin: MARGIN, xaxis: side(titles[0]), yaxis: side(titles[1]), dragmode: false, ...layout });
  listen(element, "plotly_click", ({ points: [point] }) => {
    if (point?.customdata === undefined) return;
    goTo(point.customdata);
    document.getElementById("strips").scrollIntoView({ block: "nearest" });
  });
}
