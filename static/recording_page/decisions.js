// Commands that decide one episode, or what is left of a group.

import { ofEpisode, ofRecording, requireEditable, send } from "./changes.js";
import { defineInTurn, defineOnScreen } from "./commands.js";
import { ask } from "./dialogs.js";
import { say } from "./notices.js";
import { bringOnScreen, galleryIsOpen, goToSelection, group, openGroup } from "./selection.js";
import { state } from "./store.js";
import { span } from "./time.js";
import { shows } from "./view.js";

function requireOnScreen() {
  requireEditable();
  if (!bringOnScreen()) throw new Error("Nothing was decided, since the strip was off the screen. Look at it, then press again.");
}

/** The episode that the charts show. */
function episodeInView() {
  requireOnScreen();
  if (galleryIsOpen()) throw new Error("Open a strip to decide it alone, or press A to accept the group.");
  if (!state.episode || !shows(state.episode.span)) throw new Error("No episode is in view, so nothing was decided. Press J to go to one.");
  const { id, title, kind, origin } = state.episode;
  return { subject: `${title}, ${span(state.episode.span)}`, url: ofEpisode(id, "reviews"), values: { kind, origin }, advance: "episode" };
}

/** What is left of the group whose strips are open. */
function groupInView() {
  requireOnScreen();
  const { id, subject } = group();
  return { subject, url: ofRecording("reviews"), which: { group: id }, advance: "group" };
}

const strip = (id) => ({ url: ofEpisode(id, "reviews"), advance: "" });

function decide({ url, which, advance }, { origin, ...fields }) {
  // Confirming changes nothing on the charts, unless it takes back an earlier decision.
  const redraws = fields.decision !== "confirmed" || !(which || (advance && state.episode.review === "pending"));
  return send(url, { ...which, ...fields, ...(origin && { origin }) }, { next: () => ({ advance }), redraws });
}

function askDecision(target, decision, focus) {
  ask("decide", { subject: target.subject, values: { decision, ...target.values }, focus, submit: (fields) => decide(target, fields) });
}

/** A group is decided only while its strips are open. Asked for any sooner, they open and nothing is decided. */
const ofGroup = (command) => () => {
  requireEditable();
  const { pending, nextPending } = group();
  if (galleryIsOpen() && Number(pending)) return command(groupInView());
  return nextPending ? openGroup(nextPending) : say("Nothing is left to decide. Press S to sign off.");
};

const confirm = (target) => decide(target, { decision: "confirmed" });
const reject = (target) => decide(target, { decision: "rejected" });
const isLastOfGroup = () => !galleryIsOpen() && state.episode?.review === "pending" && group().pending === "1";

defineOnScreen({
  confirm: (id) => confirm(id ? strip(id) : episodeInView()),
  reject: (id) => reject(id ? strip(id) : episodeInView()),
  relabel: () => askDecision(episodeInView(), "relabelled", "kind"),
  note: () => askDecision(episodeInView(), ["rejected", "relabelled"].includes(state.episode.review) ? state.episode.review : "confirmed", "note"),
  accept: () => (isLastOfGroup() ? confirm(episodeInView()) : ofGroup(confirm)()),
  "reject-group": ofGroup(reject),
  "decide-group": ofGroup((target) => askDecision(target, "relabelled", "decision")),
});

defineInTurn({
  undo: () => {
    requireEditable();
    const next = ({ episodes }) => (episodes.length ? { episode: episodes[0].id, gallery: episodes.length > 1, page: 1 } : {});
    return send(ofRecording("undo"), {}, { next });
  },
  order: (order = "") => goToSelection({ order, episode: "", page: 1 }),
});
