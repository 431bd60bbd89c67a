// The whole recording at a glance: its intervals, or a long one's rate and burdens by the hour, over a lane for each finding.

import { axis, colour, draw } from "../site/plot.js";
import { look } from "./format.js";
import { band, beatTraces, extent, pinned, rows, timeAxis, usualIntervals } from "./marks.js";
import { onDrag, place, placeSymptoms, timeAt } from "./pointer.js";
import { duration_s, state, update, watch } from "./store.js";
import { span } from "./time.js";
import { centre, closeWidth, show } from "./view.js";

const MARGIN = { l: 84, r: 12, t: 2, b: 18 }; // as in charts.css
const TREND_PX = { beats: 36, hours: 52 };
const LANE_PX = 12;
const WHOLE = [0, duration_s];

const element = document.getElementById("overview");
const track = document.getElementById("overview-track");
const frame = track.querySelector(".window");
const trendHeight = () => TREND_PX[state.overview.hours ? "hours" : "beats"];

/** Gives the overview the height that its lanes need. */
export function fitOverview() {
  element.style.height = `${MARGIN.t + trendHeight() + LANE_PX * state.overview.lanes.length + MARGIN.b}px`;
}

function intervals() {
  const beats = rows(state.overview.beats).filter((beat) => beat.interval_ms);
  const range = extent(usualIntervals(beats.map((beat) => beat.interval_ms)), 400, 0.1);
  const y = (beat) => pinned(beat.interval_ms, range);
  return {
    traces: beatTraces(beats, { x: (beat) => beat.time_s, y, size: beats.length > 400 ? 2.5 : 4 }),
    yaxis: { range, showgrid: false, tickvals: [(range[0] + range[1]) / 2], ticktext: ["Intervals"] },
  };
}

/** Closed outlines of one box for each hour, from `low` to `high`, as a single filled trace. */
function boxes(name, hours, low, high, fillcolor, rest = {}) {
  const gap_s = 0.04 * 3600;
  const sides = ({ start_s, end_s }) => [Math.min(start_s + gap_s, end_s), Math.max(end_s - gap_s, start_s)];
  const x = hours.map(sides).flatMap(([left, right]) => [left, left, right, right, left, null]);
  const y = hours.flatMap((hour) => [low(hour), high(hour), high(hour), low(hour), low(hour), null]);
  return { name, mode: "lines", x, y, fill: "toself", fillcolor, line: { width: 0 }, hoverinfo: "skip", ...rest };
}

/** Each hour's slowest to fastest minute, with a line at its mean. */
function rates() {
  const hours = state.overview.hours.filter((hour) => hour.mean_bpm);
  const [least, mean, most] = ["least_bpm", "mean_bpm", "most_bpm"].map((key) => (hour) => hour[key] ?? hour.mean_bpm);
  const [slowest, fastest] = extent([...hours.map(least), ...hours.map(most)], 30, 0).map(Math.round);
  return {
    traces: [
      boxes("least to most", hours, least, most, colour("rate", 0.22)),
      boxes("mean", hours, mean, mean, colour("rate"), { line: { width: 1.5, color: colour("rate") } }),
    ],
    yaxis: { range: extent([slowest, fastest], 30, 0.16, 0.3), tickvals: [slowest, fastest], ticktext: [`${slowest} bpm`, `${fastest} bpm`] },
  };
}

/** A lane has the `spans` of its episodes, or each hour's `burden` as a bar, or both. */
function lane({ kind, spans, burden }, index) {
  const { tone } = look(kind);
  const [top, bottom] = [index - 0.4, index + 0.4];
  const hours = burden ? state.overview.hours.filter((hour) => hour[burden]) : [];
  const bars = boxes(burden, hours, () => bottom, (hour) => bottom - 0.8 * hour[burden], colour(tone, 0.45), { yaxis: "y2" });
  const edges = burden ? [bottom - 0.1, bottom] : [top + 0.1, bottom - 0.1];
  return [bars, band({ kind, spans }, edges, 0.85, { yaxis: "y2", line: { width: 1, color: colour(tone) } })];
}

export function drawOverview() {
  const { lanes, hours } = state.overview;
  const { traces, yaxis } = hours ? rates() : intervals();
  const split = (LANE_PX * lanes.length) / (LANE_PX * lanes.length + trendHeight());
  const tickfont = { size: 10 };
  const layout = {
    margin: MARGIN,
    xaxis: timeAxis(WHOLE, track.clientWidth, { anchor: "free", position: 0, tickfont }),
    yaxis: axis({ domain: [split, 1], tickfont, ...yaxis }),
    yaxis2: axis({
      domain: [0, split || 0.01],
      range: [lanes.length - 0.5, -0.5],
      tickvals: lanes.map((_, index) => index),
      ticktext: lanes.map(({ title }) => title),
      tickfont,
      showgrid: false,
    }),
  };
  return draw(element, [...traces, ...lanes.flatMap(lane)], layout, { staticPlot: true });
}

watch(["view"], () => {
  place(frame, state.view, WHOLE);
  track.setAttribute("aria-valuenow", Math.round(state.view[0]));
  track.setAttribute("aria-valuetext", span(state.view));
});

watch(["symptoms"], () => placeSymptoms(track.querySelector(".symptoms"), WHOLE));

// A click goes there, a drag on the window slides it, and a drag elsewhere draws a new one.
onDrag(track, (down) => {
  const from_s = timeAt(down, track, WHOLE);
  const before = state.view;
  const viewAt = (event) => {
    const to_s = timeAt(event, track, WHOLE);
    return down.target === frame ? before.map((time_s) => time_s + to_s - from_s) : [Math.min(from_s, to_s), Math.max(from_s, to_s)];
  };
  return {
    move: (event) => place(frame, viewAt(event), WHOLE),
    drop: (event) => show(...viewAt(event)),
    click: () => centre(from_s, before[1] - before[0] < duration_s ? undefined : closeWidth()),
    cancel: () => update({ view: before }),
  };
});
