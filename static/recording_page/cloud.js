// The beats that a box on the Poincaré plot holds, over the whole recording: some of their strips, and relabelling them all.

import { ofRecording, requireEditable, send } from "./changes.js";
import { define, defineOnScreen, inTurn } from "./commands.js";
import { fragment } from "./regions.js";
import { isByTheHour, root, state, update, watch } from "./store.js";
import { fetchBackdrop } from "./view.js";

const cloud = document.getElementById("cloud");

async function showCloud() {
  const { brush } = state;
  if (!brush) return cloud.replaceChildren();
  const [[x0, x1], [y0, y1]] = [brush.x, brush.y];
  const fresh = await fragment(root.dataset.cloudUrl, { x0, x1, y0, y1 });
  if (brush === state.brush) cloud.replaceChildren(...fresh.body.children);
  return undefined;
}

watch(["brush"], () => (state.brush ? inTurn(showCloud) : showCloud()));

// The plot's data costs a pass over every beat, so in a long recording it waits until the plot is on the screen.
const observer = new IntersectionObserver((entries) => {
  if (!entries.at(-1).isIntersecting) return;
  observer.disconnect();
  fetchBackdrop();
});
if (isByTheHour) observer.observe(document.getElementById("poincare"));

define({
  unbrush: () => update({ brush: null }),
});

defineOnScreen({
  "label-cloud": async (label) => {
    requireEditable();
    const times_s = JSON.parse(document.getElementById("cloud-times").textContent);
    await send(ofRecording("beat-labels"), { label, times_s });
    await Promise.all([showCloud(), isByTheHour && fetchBackdrop()]);
  },
});
