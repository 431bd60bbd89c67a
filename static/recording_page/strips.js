// The ECG, the pulse and the tachogram, on one time axis.

import { axis, colour, draw, label, listen, rangeIn } from "../site/plot.js";
import { interval, look } from "./format.js";
import { band, beatTraces, brokenLine, extent, pinned, rings, rows, timeAxis, usualIntervals } from "./marks.js";
import { paper } from "./paper.js";
import { isBrushed } from "./scatter.js";
import { duration_s, state } from "./store.js";
import { moment } from "./time.js";
import { show } from "./view.js";

export const MARGIN = { l: 48, r: 12 }; // charts.css lays the overlay between the same margins
const BETWEEN_PX = 4;
const TICKS_PX = 22;
const MARKS_PX = 25; // from the top: the beats' marks go under the episodes' names
const FIGURE_PX = 26; // room for an interval's milliseconds
const LETTER_PX = 6.5;
const LEAST_SPREAD_MS = 400; // so that a steady rhythm looks steady
const LEAST_SPREAD_BPM = 30;
const MOST_NAMED_PAUSES = 6;

// The first strip is the signal that the result rests on. A second was recorded beside it, and has no labels.
const [first, second] = document.querySelectorAll("#strips [data-signal]");
const time = (beat) => beat.time_s;
const length = (beat) => beat.interval_ms;
const innerWidth = (element) => element.clientWidth - MARGIN.l - MARGIN.r;
const pixelsPerSecond = () => innerWidth(first) / (state.detail.view[1] - state.detail.view[0]);

export function describeBeat(beat) {
  const name = look(beat.label).word + (beat.pulseless ? ", no pulse" : "");
  return [moment(beat.time_s, 2), name, ...(beat.interval_ms ? [interval(beat.interval_ms)] : [])].join(" · ");
}

function bands(range) {
  const faint = state.detail.thinned ? 0.06 : 0.09; // in a long window, the bands of several kinds lie over each other
  return state.detail.bands.map((one) => band(one, range, one.kind === "artifact" ? 0.22 : faint));
}

/** Each episode's name as near to its start as there is room. Those listed first have first choice. */
function bandNames() {
  const [from_s, to_s] = state.detail.view;
  const taken = [];
  return state.detail.names.flatMap(({ kind, title, start_s, end_s }) => {
    const needed_s = (title.length * LETTER_PX + 8) / pixelsPerSecond();
    let x = Math.max(start_s, from_s);
    for (const [left, right] of taken.sort((a, b) => a[0] - b[0])) if (x < right && x + needed_s > left) x = right;
    if (x + needed_s / 2 > end_s || x + needed_s > to_s) return [];
    taken.push([x, x + needed_s]);
    const font = { color: colour(look(kind).tone), weight: 600 };
    return [label(title, { xref: "x", x, xanchor: "left", xshift: 3, y: 1, yanchor: "top", font })];
  });
}

function intervalFigures(beats, y) {
  const timed = beats.filter(length);
  const roomy = timed.filter((beat) => (beat.interval_ms / 1000) * pixelsPerSecond() >= FIGURE_PX);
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
  return { time_s: felt.flatMap((beat) => [beat.time_s, beat.time_s, null]), value: felt.flatMap(() => [0, 1, null]) };
}

/** What a strip draws: its `curve`, the `yaxis` for it, and for an ECG the `grid`. */
function contents(element, beats) {
  const { ecg, pulse, rate, view } = state.detail;
  const bare = { showticklabels: false, showgrid: false };
  if (element.dataset.signal === "ecg" && ecg) {
    const { range, grid, caption } = paper(ecg, view, innerWidth(element), element.clientHeight - BETWEEN_PX);
    document.getElementById("scale").textContent = caption;
    const scale = ecg.in_millivolts ? { title: "ECG, mV", showgrid: false, nticks: 5 } : { title: "ECG", ...bare };
    return { curve: ecg, grid, yaxis: { range, ...scale } };
  }
  if (element.dataset.signal === "pulse" && pulse) {
    const [below, above] = element === first ? [0.16, 0.45] : [0.05, 0.05];
    return { curve: pulse, yaxis: { range: extent(pulse.value, 1e-6, below, above), title: "Pulse", ...bare } };
  }
  if (rate) return { curve: rate, yaxis: { range: extent(rate.value, LEAST_SPREAD_BPM, 0.1, 0.2), title: "Rate, bpm", nticks: 5 } };
  return { curve: strokes(beats), faint: true, yaxis: { range: [-0.4, 2], title: "Beats", ...bare } };
}

async function drawStrip(element, traces, { bottom = BETWEEN_PX, showgrid = true, yaxis, annotations }) {
  const xaxis = timeAxis(state.detail.view, innerWidth(element), { showgrid, showticklabels: bottom === TICKS_PX });
  await draw(element, traces, { margin: { ...MARGIN, t: 0, b: bottom }, xaxis, yaxis: axis({ fixedrange: true, ...yaxis }), annotations });
  listen(element, "plotly_doubleclick", () => setTimeout(show, 0, 0, duration_s)); // after the click that it ends with
  listen(element, "plotly_relayout", (change) => {
    const range = rangeIn(change, "xaxis");
    if (range) show(range[0] ?? state.view[0], range[1] ?? state.view[1]);
  });
}

function drawSignal(element) {
  const beats = rows(state.detail.beats);
  const { curve, faint, grid = [], yaxis } = contents(element, beats);
  const at = (share) => yaxis.range[0] + share * (yaxis.range[1] - yaxis.range[0]);
  const marks_y = at(1 - MARKS_PX / (element.clientHeight - BETWEEN_PX));
  const crowded = state.detail.thinned || beats.length > innerWidth(element) / 3;
  const line = { color: colour("text", faint ? 0.5 : 0.9), width: crowded && !state.detail.rate ? 0.6 : 1.3, simplify: false };
  const traces = [...bands(yaxis.range), ...grid, { name: "signal", mode: "lines", x: curve.time_s, y: curve.value, line, hoverinfo: "skip" }];
  if (element === first) {
    traces.push(
      ...beatTraces(crowded ? [] : beats, { x: time, y: () => marks_y, text: describeBeat }),
      intervalFigures(beats, at(0.05)),
      rings(beats.filter(isBrushed), time, () => marks_y),
    );
  }
  return drawStrip(element, traces, { showgrid: !grid.length, yaxis, annotations: element === first ? bandNames() : [] });
}

/** The length of each of the longest intervals that lie beyond the scale, beside its marker at the top. */
function beyondScale(beats, range) {
  const beyond = beats.filter((beat) => beat.interval_ms > range[1]).sort((a, b) => length(b) - length(a));
  const font = { color: colour("text"), weight: 600 };
  return beyond
    .slice(0, state.detail.thinned ? 1 : MOST_NAMED_PAUSES)
    .map((beat) => label(`↑ ${(length(beat) / 1000).toFixed(1)} s`, { xref: "x", x: beat.time_s, xanchor: "left", xshift: 5, y: 1, yanchor: "top", font }));
}

function drawTachogram() {
  const all = rows(state.detail.beats);
  const beats = all.map((beat, index) => ({ ...beat, joined: Boolean(all[index - 1]?.interval_ms) })).filter(length);
  const usual = usualIntervals(beats.map(length));
  const range = extent(usual, LEAST_SPREAD_MS, 0.12, usual.length < beats.length ? 0.4 : 0.12);
  const y = (beat) => pinned(beat.interval_ms, range);
  const traces = [
    ...bands(range),
    brokenLine(state.detail.thinned ? [] : beats, time, y, { color: colour("line-strong", 0.55), width: 1 }),
    ...beatTraces(beats, { x: time, y, text: describeBeat }),
    rings(beats.filter(isBrushed), time, y),
  ];
  const yaxis = { range, title: "Interval, ms", nticks: 5, tickformat: "d", showticklabels: beats.length > 0 };
  const annotations = beats.length ? beyondScale(beats, range) : [label("No readable intervals here")];
  return drawStrip(document.getElementById("tachogram"), traces, { bottom: TICKS_PX, yaxis, annotations });
}

export const drawStrips = () => Promise.all([drawSignal(first), second && drawSignal(second), drawTachogram()]);
