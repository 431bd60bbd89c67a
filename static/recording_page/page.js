// The page of an analysed recording: starts its parts, and gives the commands that only look.

import "./charts.js";
import "./corrections.js";
import "./decisions.js";
import "./overlay.js";
import "./readout.js";
import { define, defineInTurn, inTurn } from "./commands.js";
import { nudge, step, stop, togglePlay } from "./cursor.js";
import { adopt, move, select, tick, untickAll } from "./episodes.js";
import { clearWarnings } from "./notices.js";
import { review } from "./regions.js";
import { duration_s, root, state, update } from "./store.js";
import * as view from "./view.js";

const follow = (id) => document.getElementById(id)?.click();

define({
  pan: (share) => view.pan(Number(share)),
  zoom: (factor) => view.resize(view.width() * Number(factor)),
  width: (length_s = duration_s) => view.resize(Number(length_s)),
  tool: (tool) => update({ tool }),
  play: togglePlay,
  unpick: () => update({ picked: null }),
  untick: untickAll,
  help: () => document.getElementById("keys").showModal(),
  history: () => document.getElementById("history").focus(),
  clear: () => {
    stop();
    clearWarnings();
    untickAll();
    update({ cursor: null, anchor: null, picked: null, tool: "zoom" });
  },
});

defineInTurn({
  select,
  move: (direction) => move(Number(direction)),
  tick: () => review().editable && tick(state.episode?.id),
  "whole-episode": () => state.episode && view.showWhole(state.episode.span),
  step: (direction) => step(Number(direction)),
  nudge: (direction) => nudge(Number(direction)),
  calipers: async () => {
    if (state.cursor === null || !view.inView(state.cursor)) await step(1);
    update({ anchor: state.anchor === null ? state.cursor : null });
  },
  pdf: () => follow("pdf"),
  next: () => follow("next"),
});

function open() {
  const first_s = Number(root.dataset.firstReadable);
  if (view.linked()) return view.show(...view.linked());
  return state.episode ? view.showOnset(state.episode.span) : view.show(first_s, first_s + view.stripSeconds());
}

update({ view: [0, Math.min(view.stripSeconds(), duration_s)] });
adopt();
inTurn(() => Promise.all([open(), view.fetchOverview()]));
addEventListener("hashchange", () => view.linked() && open());
