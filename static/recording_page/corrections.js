// Commands that correct what was found: edges, missed episodes, artifact and single beats.

import { ofEpisode, ofRecording, requireEditable, send } from "./changes.js";
import { defineInTurn } from "./commands.js";
import { beatNear } from "./cursor.js";
import { ask } from "./dialogs.js";
import { clock, parseClock } from "./format.js";
import { duration_s, measured, state, update } from "./store.js";
import { inView } from "./view.js";

const ROUNDING_S = 0.01; // the dialogs show hundredths, which may round the recording's end upwards

const asFields = ([start_s, end_s]) => ({ start: clock(start_s, 2), end: clock(end_s, 2) });

function spanOf({ start, end, ...rest }) {
  const [start_s, end_s] = [start, end].map(parseClock);
  if (Number.isNaN(start_s + end_s)) throw new Error("Write each time as minutes and seconds, such as 1:05 or 1:05.4.");
  return { ...rest, start_s, end_s: Math.abs(end_s - duration_s) <= ROUNDING_S ? duration_s : end_s };
}

function selected() {
  requireEditable();
  if (!state.episode) throw new Error("Select an episode first.");
  return state.episode;
}

/** Never a cursor that has scrolled away: an edit is made where the user can see it. */
function cursor() {
  requireEditable();
  if (state.cursor === null || !inView(state.cursor)) {
    throw new Error("Place the cursor first: click on the pulse, or press the full stop key.");
  }
  return state.cursor;
}

function moveEdge(side, time_s) {
  const { id, span } = selected();
  const [start_s, end_s] = span.map((edge_s, index) => (index === side ? time_s : edge_s));
  return send(ofEpisode(id, "edges"), { start_s, end_s });
}

function addEpisode({ origin, ...fields }) {
  return send(ofRecording("episodes"), { ...fields, ...(origin && { origin }) }, ({ episodes }) => {
    update({ anchor: null, tool: "zoom" });
    return { kind: "", episode: episodes[0].id };
  });
}

function askEpisode(kind) {
  requireEditable();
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
    requireEditable();
    const span = measured();
    return span ? addEpisode({ kind: "artifact", start_s: span[0], end_s: span[1] }) : askEpisode("artifact");
  },
  "add-beat": () => correctBeat("add"),
  "delete-beat": () => correctBeat("delete"),
  "label-beat": (label) => correctBeat("relabel", { label }),
});
