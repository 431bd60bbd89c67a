// The page of an analysed recording: starts its parts, and gives the commands that only look.

import "./charts.js";
import "./cloud.js";
import "./corrections.js";
import "./decisions.js";
import "./overlay.js";
import "./readout.js";
import "./signing.js";
import "./symptoms.js";
import { define, defineInTurn, inTurn } from "./commands.js";
import { nudge, step, stop, togglePlay } from "./cursor.js";
import { clearWarnings } from "./notices.js";
import { adopt, bringOnScreen, galleryIsOpen, goToSelection, look, move, openGroup, reselect, select } from "./selection.js";
import { duration_s, isByTheHour, root, state, update } from "./store.js";
import * as view from "./view.js";

const follow = (id) => document.getElementById(id)?.click();
const spanIn = (value) => value.split(",").map(Number);

/** Opens every fold that hides an element, and gives it the focus. */
function unfold(id) {
  const element = document.getElementById(id);
  element.closest("details")?.setAttribute("open", "");
  element.focus();
}

define({
  pan: (share) => view.pan(Number(share)),
  zoom: (factor) => view.resize(view.width() * Number(factor)),
  width: (asked) => view.resize(view.secondsOf(asked)),
  tool: (tool) => update({ tool }),
  play: togglePlay,
  help: () => document.getElementById("keys").showModal(),
  unfold,
  clear: () => {
    stop();
    clearWarnings();
    update({ cursor: null, anchor: null, brush: null, tool: "zoom" });
  },
});

defineInTurn({
  select,
  group: openGroup,
  gallery: () => goToSelection({ gallery: !galleryIsOpen(), episode: state.episode?.id ?? "" }),
  page: (page) => reselect({ page }).then(() => document.getElementById("gallery").scrollIntoView({ block: "nearest" })),
  move: (direction) => move(Number(direction)),
  landmark: (name) => {
    const { start, end } = document.getElementById(name).dataset;
    return look([Number(start), Number(end)]);
  },
  "look-at-all": (span) => look(spanIn(span), true),
  beat: async (time_s) => {
    await look([Number(time_s), Number(time_s)]);
    update({ cursor: Number(time_s), anchor: null });
  },
  "whole-episode": () => state.episode && view.showWhole(state.episode.span).then(bringOnScreen),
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
inTurn(() => Promise.all([open(), view.fetchOverview(), !isByTheHour && view.fetchBackdrop()]));
addEventListener("hashchange", () => view.linked() && inTurn(() => look(view.linked(), true)));
