// The words round the strips: the window, the tool, and what the cursor or the calipers are on.

import { beatNear, beatsInView } from "./cursor.js";
import { clock, duration, interval, span } from "./format.js";
import { review } from "./regions.js";
import { duration_s, measured, state, watch } from "./store.js";
import { describeBeat } from "./strips.js";
import { inView, width } from "./view.js";

const LONGEST_INTERVAL_S = 4;
const bar = document.getElementById("readout");

function describeSpan([start_s, end_s]) {
  const length_s = end_s - start_s;
  const parts = [span([start_s, end_s], 2), length_s <= LONGEST_INTERVAL_S ? interval(1000 * length_s) : duration(length_s)];
  const beats = beatsInView().filter(({ time_s }) => time_s >= start_s && time_s <= end_s);
  const intervals_ms = beats.slice(1).map((beat) => beat.interval_ms);
  const allKnown = inView(start_s) && inView(end_s) && !state.detail?.thinned && intervals_ms.every(Boolean);
  if (allKnown && intervals_ms.length > 1) {
    const mean_ms = intervals_ms.reduce((sum, each) => sum + each) / intervals_ms.length;
    parts.splice(1, 1, `${length_s.toFixed(2)} s`, `${intervals_ms.length} intervals, mean ${interval(mean_ms)}`);
  }
  return parts.join(" · ");
}

function subject() {
  const beat = beatNear(state.cursor);
  if (measured()) return ["span", describeSpan(measured())];
  if (state.anchor !== null) return ["anchor", `Calipers from ${clock(state.anchor, 2)}: now move the cursor.`];
  if (state.detail?.thinned) return ["nothing", ""];
  if (beat) return ["beat", describeBeat(beat)];
  return state.cursor !== null && inView(state.cursor) ? ["moment", clock(state.cursor, 2)] : ["nothing", ""];
}

watch(["cursor", "anchor", "detail", "episode"], () => {
  const [kind, text] = subject();
  bar.querySelector("output").textContent = text;
  for (const part of bar.querySelectorAll("[data-for]")) {
    part.hidden = part.dataset.for !== kind || ("edits" in part.dataset && !review().editable);
  }
});

watch(["detail"], () => {
  const { thinned, beats } = state.detail;
  document.getElementById("thinned-key").hidden = !thinned;
  document.getElementById("hollow-key").hidden = thinned || !beats.pulseless.includes(true);
});

watch(["view"], () => {
  document.getElementById("window-times").textContent = span(state.view);
  for (const button of document.querySelectorAll("[data-command=width]")) {
    button.setAttribute("aria-pressed", Math.abs(Number(button.value || duration_s) - width()) < 0.01);
  }
});

watch(["tool", "episode"], () => {
  for (const button of document.querySelectorAll("[data-command=tool]")) {
    button.setAttribute("aria-pressed", button.value === state.tool);
    button.hidden = button.value === "mark" && !review().editable;
  }
});
