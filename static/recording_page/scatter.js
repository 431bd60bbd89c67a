// What the Poincaré plots share: a square frame, a click that goes to the beat, and a zoom that rings its beats elsewhere.

import { rows } from "./marks.js";
import { axis, colour, draw, listen, rangeIn } from "../site/plot.js";
import { state, update, watch } from "./store.js";
import { goTo } from "./view.js";

const MARGIN = { l: 48, r: 8, t: 4, b: 36 };
export const x = (point) => point.x_ms;
export const y = (point) => point.y_ms;

let pickedTimes = new Set();
export const isPicked = (point) => pickedTimes.has(point.time_s);

watch(["picked", "detail"], () => {
  const { picked, detail } = state;
  const within = (value, [least, most]) => value >= least && value <= most;
  const points = picked && detail ? rows(detail[picked.series].points) : [];
  pickedTimes = new Set(points.filter((point) => within(x(point), picked.x) && within(y(point), picked.y)).map((point) => point.time_s));
  document.getElementById("unpick").hidden = !picked;
});

/** The whole recording's points, faint, behind those of the window. */
export function backdrop(columns) {
  const marker = { size: 3.5, color: colour("line-strong", 0.4) };
  return { name: "whole", mode: "markers", x: columns.x_ms, y: columns.y_ms, customdata: columns.time_s, marker, hoverinfo: "none" };
}

/** `series` names the plot's points in the window's data. */
export async function drawScatter(element, series, traces, { range, titles, ticks = {}, ...layout }) {
  const zoomed = state.picked?.series === series ? state.picked : { x: range, y: range };
  const side = (limits, title) =>
    axis({ range: [...limits], title, nticks: 6, tickformat: "d", tickangle: 0, ...(limits === range && ticks) });
  await draw(element, traces, { margin: MARGIN, xaxis: side(zoomed.x, titles[0]), yaxis: side(zoomed.y, titles[1]), ...layout });
  listen(element, "plotly_click", ({ points: [point] }) => {
    if (point?.customdata === undefined) return;
    goTo(point.customdata);
    document.getElementById("strips").scrollIntoView({ block: "nearest" });
  });
  listen(element, "plotly_relayout", (change) => {
    if (!rangeIn(change, "xaxis") && !rangeIn(change, "yaxis")) return;
    update({ picked: { series, x: [...element.layout.xaxis.range], y: [...element.layout.yaxis.range] } });
  });
}
