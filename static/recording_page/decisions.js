// Commands that decide episodes and close the review.

import { ofRecording, requireEditable, send } from "./changes.js";
import { defineInTurn } from "./commands.js";
import { ask } from "./dialogs.js";
import { pendingShown, relist, shownKind, ticked } from "./episodes.js";
import { look, span } from "./format.js";
import { say } from "./notices.js";
import { review } from "./regions.js";
import { state } from "./store.js";
import { showOnset } from "./view.js";

const count = (number) => `${number} episode${number === 1 ? "" : "s"}`;

/** The ticked episodes, or else the selected one. */
function chosen() {
  requireEditable();
  if (ticked.size) return { subject: `${count(ticked.size)} ticked`, which: { episodes: [...ticked] } };
  if (!state.episode) throw new Error("There is no episode to decide. Press S to sign off.");
  return { subject: `${state.episode.title}, ${span(state.episode.span)}`, which: { episodes: [state.episode.id] }, one: state.episode };
}

/** All in the list that have no decision yet. */
function remaining() {
  requireEditable();
  const kind = shownKind();
  return { subject: `${count(pendingShown())} not yet reviewed${kind && `: ${look(kind).word}`}`, which: kind ? { only_kind: kind } : {} };
}

function decide({ which }, { origin, ...decision }) {
  return send(ofRecording("reviews"), { ...which, ...decision, ...(origin && { origin }) }, () => {
    ticked.clear();
    return { advance: 1 };
  });
}

function askDecision(target, decision, focus) {
  const values = { decision, ...(target.one && { kind: target.one.kind, origin: target.one.origin }) };
  ask("decide", { subject: target.subject, values, focus, submit: (fields) => decide(target, fields) });
}

async function signOff() {
  requireEditable();
  const { pending, suggested } = review();
  if (pending) {
    if (state.episode?.review !== "pending" && (await relist({ kind: "", advance: 1 }))) showOnset(state.episode.span);
    throw new Error(`Decide the remaining ${count(pending)} before you sign off.`);
  }
  ask("sign-off", { values: { conclusion: suggested }, focus: "conclusion", submit: (fields) => send(ofRecording("sign-off"), fields) });
}

/** Opens a dialog for as long as the page offers its button. */
function offered(route, focus, values = () => ({})) {
  return () => {
    const button = document.getElementById(`${route}-button`);
    if (button) ask(route, { focus, values: values(button), submit: (fields) => send(ofRecording(route), fields) });
  };
}

const ifRemaining = (command) => () =>
  pendingShown() || !review().editable ? command(remaining()) : say("Nothing in the list is left to decide.");

defineInTurn({
  confirm: () => decide(chosen(), { decision: "confirmed" }),
  reject: () => decide(chosen(), { decision: "rejected" }),
  relabel: () => askDecision(chosen(), "relabelled", "kind"),
  note: () => {
    const target = chosen();
    askDecision(target, ["rejected", "relabelled"].includes(target.one?.review) ? target.one.review : "confirmed", "note");
  },
  "confirm-all": ifRemaining((target) => decide(target, { decision: "confirmed" })),
  "decide-all": ifRemaining((target) => askDecision(target, "rejected", "decision")),
  undo: () => {
    requireEditable();
    return send(ofRecording("undo"), {}, ({ episodes }) => (episodes.length === 1 ? { episode: episodes[0].id } : {}));
  },
  "sign-off": signOff,
  reopen: offered("reopen", "reason"),
  "follow-up": offered("follow-up", "status", (button) => ({ status: button.value || "ecg_ordered" })),
  dismiss: offered("dismiss", "note"),
});
