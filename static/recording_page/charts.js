// Keeps every chart drawn from the state, the strips first.

import { measureAbove } from "./fit.js";
import { drawLee } from "./lee.js";
import { drawOverview, fitOverview } from "./overview.js";
import { onRestyle } from "../site/plot.js";
import { drawPoincare } from "./poincare.js";
import { root, state, watch } from "./store.js";
import { drawPulse, drawTachogram } from "./strips.js";
import { drawTrajectories } from "./trajectory.js";

const DEPENDS_ON = new Map([
  [drawPulse, ["detail", "picked"]],
  [drawTachogram, ["detail", "picked"]],
  [drawOverview, ["overview"]],
  [drawPoincare, ["overview", "detail", "picked"]],
  [drawTrajectories, ["overview", "detail", "picked", "cursor"]],
  [drawLee, ["detail"]],
]);

const strips = document.getElementById("strips");
const stale = new Set();
let drawing = false;

/** One chart at a time, with a pause for key presses between them, so that a newer window overtakes an older one. */
async function drawStale() {
  if (drawing || !state.overview || !state.detail) return;
  drawing = true;
  delete root.dataset.drawn;
  try {
    while (stale.size) {
      await new Promise((resolve) => setTimeout(resolve));
      const chart = [...DEPENDS_ON.keys()].find((each) => stale.has(each));
      stale.delete(chart);
      await chart();
    }
    root.dataset.drawn = state.detail.view.map((time_s) => time_s.toFixed(1)).join();
  } finally {
    drawing = false;
  }
}

watch(["overview"], () => {
  fitOverview();
  measureAbove(strips);
});

for (const [chart, keys] of DEPENDS_ON) {
  const redraw = () => {
    stale.add(chart);
    drawStale();
  };
  watch(keys, redraw);
  onRestyle(strips, redraw);
}
