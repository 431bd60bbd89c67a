// Keeps every chart drawn from the state, the strips first.

import { drawLee } from "./lee.js";
import { drawOverview, fitOverview } from "./overview.js";
import { onRestyle } from "../site/plot.js";
import { drawPoincare } from "./poincare.js";
import { root, state, update, watch } from "./store.js";
import { drawStrips } from "./strips.js";
import { drawTrajectories } from "./trajectory.js";

/** Tells the rest of the page which data is now on the screen, even if Plotly failed, so that nothing waits for ever. */
async function drawAndTell() {
  const { detail } = state;
  try {
    await drawStrips();
  } finally {
    update({ drawn: detail });
  }
}

const DEPENDS_ON = new Map([
  [drawAndTell, ["detail", "brush", "start_ms"]],
  [drawOverview, ["overview", "start_ms"]],
  [drawTrajectories, ["overview", "detail", "cursor"]],
  [drawPoincare, ["backdrop", "detail", "brush"]],
  [drawLee, ["detail"]],
]);

const strips = document.getElementById("strips");
const stale = new Set();
let drawing = false;

/** One chart at a time, with a pause for key presses between them, so that a newer window overtakes an older one. */
async function drawStale() {
  if (drawing || !state.detail) return;
  drawing = true;
  delete root.dataset.drawn;
  try {
    while (stale.size) {
      await new Promise((resolve) => setTimeout(resolve));
      const chart = [...DEPENDS_ON.keys()].find((each) => stale.has(each));
      stale.delete(chart);
      if (state.overview || chart === drawAndTell) await chart();
    }
    if (state.overview) root.dataset.drawn = state.detail.view.map((time_s) => time_s.toFixed(1)).join();
  } finally {
    drawing = false;
  }
}

watch(["overview"], fitOverview);
// The strips end with the first screen, whatever the finding above them takes up.
watch(["overview", "episode"], () => strips.style.setProperty("--above", `${strips.getBoundingClientRect().top + scrollY}px`));

for (const [chart, keys] of DEPENDS_ON) {
  const redraw = () => {
    stale.add(chart);
    drawStale();
  };
  watch(keys, redraw);
  onRestyle(strips, redraw);
}
