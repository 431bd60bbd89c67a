// Lee's three statistics over the minutes around the window, each against its threshold.

import { band, brokenLine, extent, rows, timeAxis } from "./marks.js";
import { axis, colour, draw, label, listen, rangeIn } from "../site/plot.js";
import { duration_s, state } from "./store.js";
import { MARGIN } from "./strips.js";
import { moment, span } from "./time.js";
import { centre, closeWidth, show } from "./view.js";

const TITLES = { rmssd: "RMSSD/mean", shannon_entropy: "Shannon entropy", sample_entropy: "Sample entropy" };
const TITLE_SHARE = 0.08; // of the height, above each panel
const MOST_THRESHOLDS = 5; // the top of a panel, so that one pause does not flatten it
const element = document.getElementById("lee");

function panel([name, title], index) {
  const { threshold, ...columns } = state.detail.lee.statistics[name];
  const points = rows(columns);
  const yaxis = `y${index ? index + 1 : ""}`;
  const range = [0, Math.min(extent([0, threshold, ...columns.value], 0, 0, 0.15)[1], MOST_THRESHOLDS * threshold)];
  const top = 1 - index / 3;
  const domain = [Math.max(top - 1 / 3, 0), top - TITLE_SHARE];
  const dashed = { color: colour("af"), width: 1, dash: "dash" };
  const line = brokenLine(points, (point) => point.time_s, (point) => point.value && Math.min(point.value, range[1]), { color: colour("text", 0.9), width: 1.3 });
  const values = new Map(points.map((point) => [point.time_s, point.value]));
  const text = line.x.map((time_s) => (time_s === null ? "" : `${moment(time_s)} · ${values.get(time_s)?.toFixed(3)}`));
  return {
    traces: [
      ...state.detail.lee.bands.map((one) => band(one, range, 0.09, { yaxis })),
      { ...line, name, yaxis, text, hoverinfo: "text" },
    ],
    axis: [`yaxis${yaxis.slice(1)}`, axis({ domain, range, fixedrange: true, tickvals: [threshold], showgrid: false })],
    shape: { type: "line", xref: "paper", x0: 0, x1: 1, yref: yaxis, y0: threshold, y1: threshold, line: dashed },
    title: label(title, { x: 0, xanchor: "left", y: top - TITLE_SHARE, yanchor: "bottom", font: { weight: 600 } }),
  };
}

export async function drawLee() {
  const { lee, view } = state.detail;
  if (!lee) return;
  const part = lee.view[1] - lee.view[0] < duration_s - 1;
  document.getElementById("lee-span").textContent = part ? `${span(lee.view)}, around the window` : "";
  element.hidden = !lee.statistics.rmssd.time_s.length;
  document.getElementById("lee-empty").hidden = !element.hidden;
  if (element.hidden) return;
  const panels = Object.entries(TITLES).map(panel);
  const frame = { type: "rect", x0: view[0], x1: view[1], y0: 0, y1: 1, line: { color: colour("accent"), width: 1.5 } };
  await draw(element, panels.flatMap(({ traces }) => traces), {
    margin: { ...MARGIN, t: 2, b: 22 },
    xaxis: timeAxis(lee.view, element.clientWidth, { anchor: "y3" }),
    ...Object.fromEntries(panels.map((each) => each.axis)),
    shapes: panels.flatMap(({ shape }) => [shape, { ...frame, yref: `${shape.yref} domain` }]),
    annotations: panels.map(({ title }) => title),
    hovermode: "x",
  });
  listen(element, "plotly_click", ({ points: [point] }) => point && centre(point.x, closeWidth()));
  listen(element, "plotly_relayout", (change) => rangeIn(change, "xaxis") && show(...element.layout.xaxis.range));
}
