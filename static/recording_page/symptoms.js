// Adding and correcting symptoms, and the time at which the recording began.

import { ofRecording, send } from "./changes.js";
import { defineInTurn } from "./commands.js";
import { ask } from "./dialogs.js";
import { review } from "./regions.js";
import { state } from "./store.js";
import { moment, parseMoment } from "./time.js";
import { inView } from "./view.js";

function requireUnlocked() {
  if (review().locked) throw new Error(review().locked);
}

/** A time of day stays as it was typed if the start is corrected later. A place on the chart stays on its beats. */
function timeOf(typed) {
  const time_s = parseMoment(typed);
  return typed.includes(":") ? { at: new Date(state.start_ms + 1000 * time_s).toISOString() } : { time_s };
}

function askSymptom(symptom) {
  requireUnlocked();
  const { text = "", at, time } = document.getElementById(`symptom-${symptom}`)?.dataset ?? {};
  const here_s = state.cursor !== null && inView(state.cursor) ? state.cursor : (state.view[0] + state.view[1]) / 2;
  const time_s = Number(symptom ? time : here_s);
  const offered = Number.isNaN(time_s) ? "" : moment(time_s);
  const submit = (fields) => {
    const asOffered = at ? { at } : { time_s };
    const when = fields.text.trim() && (fields.time === offered && offered ? asOffered : timeOf(fields.time));
    return send(ofRecording("symptoms"), { symptom, text: fields.text, ...when }, { redraws: false });
  };
  document.getElementById("symptom-removal").hidden = !symptom;
  ask("symptom", { subject: symptom ? "Correct the symptom" : "Add a symptom", values: { text, time: offered }, focus: "text", submit });
}

function askDetails() {
  requireUnlocked();
  const { recordedAt, untimed } = document.getElementById("symptoms").dataset;
  // The field has no fraction of a second, so a start that was left alone is not sent back.
  const submit = ({ recorded_at, symptoms }) => {
    const start = recorded_at === shown ? {} : { recorded_at: recorded_at || null };
    return send(ofRecording("details"), { ...start, symptoms }, { redraws: false });
  };
  ask("details", { values: { recorded_at: recordedAt, symptoms: untimed }, focus: "recorded_at", submit });
  const shown = document.getElementById("details-start").value;
}

defineInTurn({
  symptom: askSymptom,
  details: askDetails,
});
