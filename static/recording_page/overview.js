// The whole recording at a glance: its intervals, a lane for each kind of episode, and the window.

import { look, span } from "./format.js";
import { band, beatTraces, extent, rows, timeAxis } from "./marks.js";
import { axis, colour, draw } from "../site/plot.js";
import { onDrag, place, timeAt } from "./pointer.js";
import { duration_s, state, update, watch } from "./store.js";
import { centre, closeWidth, show } from "./view.js";

const MARGIN = { l: 112, r: 12, t: 2, b: 20 }; // as in charts.css
const TREND_PX = 44;
const LANE_PX = 13;
const WHOLE = [0, duration_s];
const SHORT_WORDS = { frequent_ectopy: "Frequent premature" };

const element = document.getElementById("overview");
const track = document.getElementById("overview-track");
const frame = track.querySelector(".window");

/** Gives the overview the height that its lanes need. */
export function fitOverview() {
  element.style.height = `${MARGIN.t + TREND_PX + LANE_PX * state.overview.bands.length + MARGIN.b}px`;
}

export function drawOverview() {
  const { bands } = state.overview;
  const beats = rows(state.overview.beats).filter((beat) => beat.interval_ms);
  const lanes_px = LANE_PX * bands.length;
  const split = lanes_px / (lanes_px + TREND_PX);
  const range = extent(beats.map((beat) => beat.interval_ms), 400, 0.1);
  const lane = (one, index) =>
    band(one, [index - 0.3, index + 0.3], 0.85, { yaxis: "y2", line: { width: 1, color: colour(look(one.kind).tone) } });
  const size = beats.length > 400 ? 2.5 : 4;
  const traces = [...beatTraces(beats, { x: (beat) => beat.time_s, y: (beat) => beat.interval_ms, size }), ...bands.map(lane)];
  const layout = {
    margin: MARGIN,
    xaxis: timeAxis(WHOLE, track.clientWidth, { anchor: "free", position: 0 }),
    yaxis: axis({
      domain: [split, 1],
      range,
      showgrid: false,
      tickvals: [(range[0] + range[1]) / 2],
      ticktext: ["Intervals"],
      tickfont: { size: 10 },
    }),
    yaxis2: axis({
      domain: [0, split || 0.01],
      range: [bands.length - 0.5, -0.5],
      tickvals: bands.map((_, index) => index),
      ticktext: bands.map(({ kind }) => SHORT_WORDS[kind] ?? look(kind).word),
      tickfont: { size: 10 },
    }),
  };
  return draw(element, traces, layout, { staticPlot: true });
}

watch(["view"], () => {
  place(frame, state.view, WHOLE);
  track.setAttribute("aria-valuenow", Math.round(state.view[0]));
  track.setAttribute("aria-valuetext", span(state.view));
});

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
