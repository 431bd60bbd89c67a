// The interval before each beat against the one after it, with the SD1/SD2 ellipse. A drag brushes a cloud of beats.

import { colour, listen } from "../site/plot.js";
import { beatTraces, extent, markerSize, pinned, rows, usualIntervals } from "./marks.js";
import { drawScatter, positions } from "./scatter.js";
import { state, update } from "./store.js";
import { moment } from "./time.js";

const LONGEST_MS = 1e9;
const element = document.getElementById("poincare");
const byTouch = document.getElementById("brush-by-touch");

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

/** The whole recording's points, faint, behind those of the window. */
function backdrop(points, { x, y }) {
  const marker = { size: 3.5, color: colour("line-strong", 0.4) };
  return { name: "whole", mode: "markers", x: points.map(x), y: points.map(y), customdata: points.map((point) => point.time_s), marker, hoverinfo: "none" };
}

function brushBox(range) {
  if (!state.brush) return [];
  const [[x0, x1], [y0, y1]] = [state.brush.x, state.brush.y].map((side) => side.map((value) => Math.min(value, range[1])));
  return [{ type: "rect", x0, x1, y0, y1, line: { color: colour("accent"), width: 1.5 }, fillcolor: colour("accent", 0.08) }];
}

/** A box that takes in the edge also takes the longer intervals that are drawn there. */
function brushed(box, range) {
  const side = ([from, to]) => [Math.min(from, to), Math.max(from, to) >= pinned(LONGEST_MS, range) ? LONGEST_MS : Math.max(from, to)];
  return { x: side(box.x), y: side(box.y) };
}

export async function drawPoincare() {
  if (!state.backdrop) return;
  const [whole, inView] = [state.backdrop, state.detail.poincare];
  const [all, points] = [rows(whole.points), rows(inView.points)];
  const range = extent([whole, inView].flatMap((each) => usualIntervals([...each.points.x_ms, ...each.points.y_ms])), 600, 0.1);
  const text = (point) => `${moment(point.time_s, 1)} · ${point.x_ms} then ${point.y_ms} ms`;
  const traces = [
    outline("identity", { x_ms: range, y_ms: range }, { color: colour("line"), width: 1 }),
    backdrop(all, positions(range)),
    ...beatTraces(points, { ...positions(range), text, size: Math.min(markerSize(points.length), 7) }),
    outline("whole ellipse", whole.ellipse, { color: colour("muted"), width: 1.2, dash: "dot" }),
    outline("ellipse", inView.ellipse, { color: colour("text"), width: 1.5 }),
    outline("axes", semiAxes(inView.ellipse), { color: colour("text"), width: 1 }),
  ];
  tabulate("ellipse-in-view", inView.ellipse);
  tabulate("ellipse-whole", whole.ellipse);
  // A finger scrolls the page, unless it has asked to brush.
  const brushes = !matchMedia("(pointer: coarse)").matches || byTouch.checked;
  await drawScatter(element, traces, {
    range,
    titles: ["Interval before the beat, ms", "Interval after it, ms"],
    dragmode: brushes && "select",
    selectdirection: "d",
    selections: [],
    shapes: brushBox(range),
  });
  listen(element, "plotly_selected", (selected) => selected?.range && update({ brush: brushed(selected.range, range) }));
}

byTouch.addEventListener("change", drawPoincare);
