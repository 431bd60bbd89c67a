// Commands that correct what was found: edges, missed episodes, artifact and single beats.

import { ofEpisode, ofRecording, requireEditable, send } from "./changes.js";
import { defineInTurn } from "./commands.js";
import { beatNear } from "./cursor.js";
import { ask } from "./dialogs.js";
import { galleryIsOpen } from "./selection.js";
import { measured, state, update } from "./store.js";
import { moment, parseMoment } from "./time.js";
import { inView } from "./view.js";

const asFields = ([start_s, end_s]) => ({ start: moment(start_s, 2), end: moment(end_s, 2) });

function spanOf({ start, end, ...rest }) {
  const start_s = parseMoment(start);
  return { ...rest, start_s, end_s: parseMoment(end, start_s) };
}

function requireCharts() {
  requireEditable();
  if (galleryIsOpen()) throw new Error("Open a strip in the charts first.");
}

function selected() {
  requireCharts();
  if (!state.episode) throw new Error("No episode is in view. Press J to go to one.");
  return state.episode;
}

/** Never a cursor that has scrolled away: an edit is made where the user can see it. */
function cursor() {
  requireCharts();
  if (state.cursor === null || !inView(state.cursor)) {
    throw new Error("Place the cursor first: click on the strip, or press the full stop key.");
  }
  return state.cursor;
}

function moveEdge(side, time_s) {
  const { id, span } = selected();
  const [start_s, end_s] = span.map((edge_s, index) => (index === side ? time_s : edge_s));
  return send(ofEpisode(id, "edges"), { start_s, end_s });
}

function addEpisode({ origin, ...fields }) {
  const next = ({ episodes }) => {
    update({ anchor: null, tool: "zoom" });
    return { episode: episodes[0].id };
  };
  return send(ofRecording("episodes"), { ...fields, ...(origin && { origin }) }, { next });
}

function askEpisode(kind) {
  requireCharts();
  const values = { kind, ...asFields(measured() ?? state.view) };
  ask("add-episode", { values, focus: "kind", submit: (fields) => addEpisode(spanOf(fields)) });
}

function correctBeat(change, fields = {}) {
  const time_s = cursor();
  if (state.detail.thinned) throw new Error("This window is too long to show every beat. Zoom in first.");
  if (change !== "add" && !beatNear(time_s)) {
    throw new Error("The cursor is not on a beat. Click on one, or step to it with the comma or full stop key.");
  }
  return send(ofRecording("beat-corrections"), { change, time_s, ...fields });
}

defineInTurn({
  edges: () => {
    const { id, title, span } = selected();
    const submit = (fields) => send(ofEpisode(id, "edges"), spanOf(fields));
    ask("edges", { subject: title, values: asFields(measured() ?? span), focus: "start", submit });
  },
  "start-here": (time_s) => moveEdge(0, time_s ?? cursor()),
  "end-here": (time_s) => moveEdge(1, time_s ?? cursor()),
  "add-episode": () => askEpisode("af"),
  "mark-artifact": () => {
    requireCharts();
    const span = measured();
    return span?.some(inView) ? addEpisode({ kind: "artifact", start_s: span[0], end_s: span[1] }) : askEpisode("artifact");
  },
  "add-beat": () => correctBeat("add"),
  "delete-beat": () => correctBeat("delete"),
  "label-beat": (label) => correctBeat("relabel", { label }),
});
