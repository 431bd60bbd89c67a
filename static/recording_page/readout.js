// The words round the strips: the window, the tool, and what the cursor or the calipers are on.

import { beatNear, beatsInView } from "./cursor.js";
import { duration, interval } from "./format.js";
import { review } from "./regions.js";
import { duration_s, measured, state, watch } from "./store.js";
import { describeBeat } from "./strips.js";
import { moment, span } from "./time.js";
import { inView, secondsOf, width } from "./view.js";

const LONGEST_INTERVAL_S = 4;
const LONGEST_WAVE_S = 0.6;
const bar = document.getElementById("readout");

/** How far a calibrated ECG rises from one leg of the calipers to the other, within one beat. */
function rise(legs_s) {
  const { ecg } = state.detail;
  if (!ecg?.in_millivolts || legs_s[1] - legs_s[0] > LONGEST_WAVE_S || !legs_s.every(inView)) return [];
  const [from_mv, to_mv] = legs_s.map((leg_s) => ecg.value[ecg.time_s.findIndex((time_s) => time_s >= leg_s)] ?? NaN);
  return Number.isNaN(to_mv - from_mv) ? [] : [`${(to_mv - from_mv).toFixed(2).replace("-", "−")} mV`];
}

function describeSpan([start_s, end_s]) {
  const length_s = end_s - start_s;
  const parts = [span([start_s, end_s], 2), length_s <= LONGEST_INTERVAL_S ? interval(1000 * length_s) : duration(length_s)];
  const beats = beatsInView().filter(({ time_s }) => time_s >= start_s && time_s <= end_s);
  const intervals_ms = beats.slice(1).map((beat) => beat.interval_ms);
  const allKnown = inView(start_s) && inView(end_s) && !state.detail.thinned && intervals_ms.every(Boolean);
  if (allKnown && intervals_ms.length > 1) {
    const mean_ms = intervals_ms.reduce((sum, each) => sum + each) / intervals_ms.length;
    parts.splice(1, 1, `${length_s.toFixed(2)} s`, `${intervals_ms.length} intervals, mean ${interval(mean_ms)}`);
  }
  return [...parts, ...rise([start_s, end_s])].join(" · ");
}

function subject() {
  const beat = beatNear(state.cursor);
  if (measured()) return ["span", describeSpan(measured())];
  if (state.anchor !== null) return ["anchor", `Calipers from ${moment(state.anchor, 2)}: now move the cursor.`];
  if (state.detail.thinned) return ["nothing", ""];
  if (beat) return ["beat", describeBeat(beat)];
  return state.cursor !== null && inView(state.cursor) ? ["moment", moment(state.cursor, 2)] : ["nothing", ""];
}

watch(["cursor", "anchor", "detail", "episode"], () => {
  if (!state.detail) return;
  const [kind, text] = subject();
  bar.querySelector("output").textContent = text;
  for (const part of bar.querySelectorAll("[data-for]")) {
    part.hidden = part.dataset.for !== kind || ("edits" in part.dataset && !review().editable);
  }
});

watch(["detail"], () => {
  const { thinned, beats } = state.detail;
  document.getElementById("thinned-key").hidden = !thinned;
  document.getElementById("hollow-key")?.toggleAttribute("hidden", thinned || !beats.pulseless.includes(true));
  for (const key of bar.querySelectorAll("[data-label]")) key.hidden = !beats.label.includes(key.dataset.label);
});

watch(["view", "start_ms"], () => {
  document.getElementById("window-times").textContent = span(state.view);
  for (const button of document.querySelectorAll("[data-command=width]")) {
    button.setAttribute("aria-pressed", Math.abs(Math.min(secondsOf(button.value), duration_s) - width()) < 0.01);
  }
});

watch(["tool", "episode"], () => {
  document.getElementById("choose-strip").hidden = !review().editable;
  for (const button of document.querySelectorAll("[data-command=tool]")) {
    button.setAttribute("aria-pressed", button.value === state.tool);
    button.hidden = button.value === "mark" && !review().editable;
  }
});
