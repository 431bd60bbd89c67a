// What lies over the strips: the cursor, the calipers and the selected episode's edges, and the gestures that move them.

import { run } from "./commands.js";
import { beatNear } from "./cursor.js";
import { DRAG_PX, onDrag, place, placeSymptoms, timeAt } from "./pointer.js";
import { review } from "./regions.js";
import { measured, state, update, watch } from "./store.js";
import { goTo, show } from "./view.js";

const SNAP_PX = 6;
const LEAST_MARCH_PX = 12;

const strips = document.getElementById("strips");
const overlay = document.getElementById("overlay");
const [cursor, calipers, march] = [".cursor", ".calipers", ".march"].map((name) => overlay.querySelector(name));
const edges = [...overlay.querySelectorAll(".edge")];

const drawnView = () => state.detail?.view ?? state.view;
const secondsPerPixel = () => (drawnView()[1] - drawnView()[0]) / overlay.clientWidth;
const placeLine = (element, time_s) => place(element, time_s === null ? null : [time_s, time_s], drawnView());

/** The moment under the pointer, or the beat just beside it unless Alt is held or the calipers are on an ECG. */
function momentAt(event) {
  const time_s = timeAt(event, overlay, drawnView());
  const measuresWaves = state.tool === "calipers" && state.detail?.ecg;
  return (!event.altKey && !measuresWaves && beatNear(time_s, SNAP_PX * secondsPerPixel())?.time_s) || time_s;
}

/** Repeats the calipers' span along the strip, as one walks calipers over an ECG. */
function placeMarch(span) {
  const step_px = span ? (span[1] - span[0]) / secondsPerPixel() : 0;
  march.hidden = state.tool === "mark" || step_px < LEAST_MARCH_PX || step_px > overlay.clientWidth / 3;
  if (march.hidden) return;
  march.style.backgroundSize = `${step_px}px 100%`;
  march.style.backgroundPositionX = `${(span[0] - drawnView()[0]) / secondsPerPixel()}px`;
}

function placeAll() {
  placeLine(cursor, state.cursor);
  place(calipers, measured(), drawnView());
  placeMarch(measured());
  edges.forEach((edge, side) => placeLine(edge, review().editable && state.episode ? state.episode.span[side] : null));
  placeSymptoms(overlay.querySelector(".symptoms"), drawnView());
  overlay.dataset.tool = state.tool;
}

watch(["detail", "cursor", "anchor", "episode", "tool", "symptoms"], placeAll);
new ResizeObserver(placeAll).observe(overlay);

const AFTER_DRAG = {
  mark: () => run("add-episode"),
  zoom: () => {
    if (measured()) show(...measured());
    update({ anchor: null, cursor: null });
  },
};

// Plotly zooms for a mouse. The overlay takes the other tools, and every finger, so that the page still scrolls.
onDrag(overlay, (down) => {
  const anchor = momentAt(down);
  return {
    move: (event) => update({ anchor, cursor: momentAt(event) }),
    drop: () => AFTER_DRAG[state.tool]?.(),
    click: () => goTo(anchor),
  };
});

edges.forEach((edge, side) =>
  onDrag(edge, () => ({
    move: (event) => placeLine(edge, momentAt(event)),
    drop: (event) => run(side ? "end-here" : "start-here", momentAt(event)).finally(placeAll),
    cancel: placeAll,
  })),
);

// Plotly reports clicks on points only, and a missed beat is added where there is none.
let pressed = null;
strips.addEventListener("pointerdown", (event) => (pressed = { x: event.clientX, time_s: momentAt(event) }));
strips.addEventListener("click", (event) => {
  if (pressed && Math.abs(event.clientX - pressed.x) < DRAG_PX) goTo(pressed.time_s);
  pressed = null;
});
