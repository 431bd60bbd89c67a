// The pulse and the tachogram, on one time axis.

import { clock, interval, look } from "./format.js";
import { band, beatTraces, brokenLine, extent, rings, rows, timeAxis } from "./marks.js";
import { axis, colour, draw, label, listen, rangeIn } from "../site/plot.js";
import { isPicked } from "./scatter.js";
import { duration_s, state } from "./store.js";
import { show } from "./view.js";

export const MARGIN = { l: 48, r: 12 }; // charts.css lays the overlay between the same margins
const FIGURE_PX = 26; // room for an interval's milliseconds
const LETTER_PX = 6.5;
const LEAST_SPREAD_MS = 400; // so that a steady rhythm looks steady
const LEAST_SPREAD_BPM = 30;

const time = (beat) => beat.time_s;
const length = (beat) => beat.interval_ms;
const innerWidth = (element) => element.clientWidth - MARGIN.l - MARGIN.r;

export function describeBeat(beat) {
  const name = look(beat.label).word + (beat.pulseless ? ", no pulse" : "");
  return [clock(beat.time_s, 2), name, ...(beat.interval_ms ? [interval(beat.interval_ms)] : [])].join(" · ");
}

function bands(range) {
  const faint = state.detail.thinned ? 0.06 : 0.09; // in a long window, the bands of several kinds lie over each other
  return state.detail.bands.map((one) => band(one, range, one.kind === "artifact" ? 0.22 : faint));
}

/** Each episode's name as near to its start as there is room. Those listed first have first choice. */
function bandNames(px_per_s) {
  const [from_s, to_s] = state.detail.view;
  const taken = [];
  return state.detail.names.flatMap(({ kind, title, start_s, end_s }) => {
    const needed_s = (title.length * LETTER_PX + 8) / px_per_s;
    let x = Math.max(start_s, from_s);
    for (const [left, right] of taken.sort((a, b) => a[0] - b[0])) if (x < right && x + needed_s > left) x = right;
    if (x + needed_s / 2 > end_s || x + needed_s > to_s) return [];
    taken.push([x, x + needed_s]);
    const font = { color: colour(look(kind).tone), weight: 600 };
    return [label(title, { xref: "x", x, xanchor: "left", xshift: 3, y: 1, yanchor: "top", font })];
  });
}

function intervalFigures(beats, y, px_per_s) {
  const timed = beats.filter(length);
  const roomy = timed.filter((beat) => (beat.interval_ms / 1000) * px_per_s >= FIGURE_PX);
  const shown = state.detail.thinned || roomy.length < 0.9 * timed.length ? [] : roomy;
  return {
    mode: "text",
    x: shown.map((beat) => beat.time_s - beat.interval_ms / 2000),
    y: shown.map(() => y),
    text: shown.map((beat) => String(Math.round(beat.interval_ms))),
    textfont: { size: 10 },
    hoverinfo: "skip",
  };
}

/** A file of intervals has no waveform, so each beat stands as a stroke. */
function strokes(beats) {
  const felt = beats.filter((beat) => !beat.pulseless);
  return { x: felt.flatMap((beat) => [beat.time_s, beat.time_s, null]), y: felt.flatMap(() => [0, 1, null]) };
}

async function drawStrip(element, traces, { bottom, yaxis, annotations }) {
  const xaxis = timeAxis(state.detail.view, innerWidth(element), { showticklabels: bottom > 10 });
  await draw(element, traces, { margin: { ...MARGIN, t: 0, b: bottom }, xaxis, yaxis: axis({ fixedrange: true, ...yaxis }), annotations });
  listen(element, "plotly_doubleclick", () => setTimeout(show, 0, 0, duration_s)); // after the click that it ends with
  listen(element, "plotly_relayout", (change) => {
    const range = rangeIn(change, "xaxis");
    if (range) show(range[0] ?? state.view[0], range[1] ?? state.view[1]);
  });
}

export function drawPulse() {
  const element = document.getElementById("pulse");
  const { wave, rate, view, thinned } = state.detail;
  const beats = rows(state.detail.beats);
  const px_per_s = innerWidth(element) / (view[1] - view[0]);
  const curve = wave ?? rate;
  const line = curve ? { x: curve.time_s, y: curve.value } : strokes(beats);
  const range = rate ? extent(rate.value, LEAST_SPREAD_BPM, 0.1, 0.2) : extent(wave?.value ?? [0, 1], 1e-6, 0.16, 0.4);
  const at = (share) => range[0] + share * (range[1] - range[0]);
  const crowded = thinned || beats.length > innerWidth(element) / 3;
  const traces = [
    ...bands(range),
    { ...line, name: "pulse", mode: "lines", line: { color: colour("text", curve ? 0.9 : 0.5), width: crowded && !rate ? 0.6 : 1.3 }, hoverinfo: "skip" },
    ...beatTraces(crowded ? [] : beats, { x: time, y: () => at(0.81), text: describeBeat }),
    intervalFigures(beats, at(0.05), px_per_s),
    rings(beats.filter(isPicked), time, () => at(0.81)),
  ];
  const scale = rate
    ? { title: "Rate, bpm", nticks: 5 }
    : { title: wave ? "Pulse" : "Beats", showticklabels: false, showgrid: false };
  return drawStrip(element, traces, { bottom: 4, yaxis: { range, ...scale }, annotations: bandNames(px_per_s) });
}

export function drawTachogram() {
  const all = rows(state.detail.beats);
  const beats = all.map((beat, index) => ({ ...beat, joined: Boolean(all[index - 1]?.interval_ms) })).filter(length);
  const range = extent(beats.map(length), LEAST_SPREAD_MS, 0.12);
  const traces = [
    ...bands(range),
    brokenLine(state.detail.thinned ? [] : beats, time, length, { color: colour("line-strong", 0.55), width: 1 }),
    ...beatTraces(beats, { x: time, y: length, text: describeBeat }),
    rings(beats.filter(isPicked), time, length),
  ];
  const yaxis = { range, title: "Interval, ms", nticks: 5, tickformat: "d", showticklabels: beats.length > 0 };
  const annotations = beats.length ? [] : [label("No readable intervals here")];
  return drawStrip(document.getElementById("tachogram"), traces, { bottom: 22, yaxis, annotations });
}
