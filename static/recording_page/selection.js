// Where the review stands: the group, the episode, and whether the group's strips or the charts are open.
// The selected episode is always one that the view shows, so each follows the other.

import { inTurn } from "./commands.js";
import { refresh, review } from "./regions.js";
import { state, update, watch } from "./store.js";
import { fetchDetail, fetchOverview, show, showOnset, shows } from "./view.js";

const gallery = () => document.getElementById("gallery");
export const galleryIsOpen = () => !gallery().hidden;
export const group = () => document.getElementById("groups").dataset;

let lastEpisode = ""; // to return to, after the view has wandered off
let followed = null; // the view that the selection was last matched to

/** Takes up what the server rendered. */
export function adopt() {
  const { id, kind, origin, title, review: decision, start, end } = document.getElementById("episode").dataset;
  const { start: start_ms } = document.getElementById("who").dataset;
  const timed = [...document.querySelectorAll("#symptoms [data-time]")];
  lastEpisode = id || lastEpisode;
  document.getElementById("charts").inert = galleryIsOpen();
  if (state.start_ms !== (start_ms ? Number(start_ms) : null)) update({ start_ms: start_ms ? Number(start_ms) : null });
  update({
    episode: id ? { id, kind, origin, title, review: decision, span: [Number(start), Number(end)] } : null,
    symptoms: timed.map(({ dataset }) => ({ time_s: Number(dataset.time), text: dataset.text })),
  });
}

/**
 * Renders the selection again, changed by `parameters`, which selection.py describes.
 * A revision other than the one `expected` means a colleague's change, which is shown and thrown.
 */
export async function reselect(parameters = {}, expected = review().revision) {
  const { id, order } = group();
  const current = { group: id, order, episode: state.episode?.id ?? "", gallery: galleryIsOpen(), page: gallery().dataset.page };
  if (!state.episode && !galleryIsOpen() && !("episode" in parameters) && !parameters.advance) Object.assign(current, inView());
  await refresh({ ...current, revision: review().revision, ...parameters });
  adopt();
  if (review().revision !== expected) {
    await Promise.all([fetchOverview(), fetchDetail()]);
    throw new Error(`Someone else has changed this recording, and the page now shows it. ${review().latest}.`);
  }
}

const inView = () => ({ start_s: state.view[0], end_s: state.view[1] });

/** Brings the selected episode into the view. */
export const showSelected = () => (state.episode ? showOnset(state.episode.span) : fetchDetail());

/** Scrolls the page, if need be, until the strips or the charts are on the screen. Returns whether they already were. */
export function bringOnScreen() {
  const pane = galleryIsOpen() ? gallery() : document.getElementById("strips");
  const { top, bottom, height } = pane.getBoundingClientRect();
  const seen = Math.min(bottom, innerHeight) - Math.max(top, 0) >= Math.min(height, innerHeight) / 3;
  if (!seen) pane.scrollIntoView({ block: galleryIsOpen() ? "start" : "center" });
  return seen;
}

export async function goToSelection(parameters) {
  await reselect(parameters);
  bringOnScreen();
  await showSelected();
}

export const select = (episode) => goToSelection({ episode, gallery: false });
export const openGroup = (id) => goToSelection({ group: id, episode: "", order: "", page: 1, gallery: true });

/** To the next episode (1) or the one before (-1). With none in view, back to the last one. */
export function move(direction) {
  if (!state.episode || galleryIsOpen()) return select(state.episode?.id ?? lastEpisode);
  const id = document.getElementById("episode").dataset[direction > 0 ? "next" : "previous"];
  return id ? select(id) : undefined;
}

/** Opens a stretch in the charts, whether or not it is an episode. */
export async function look(span, whole = false) {
  if (galleryIsOpen()) await reselect({ gallery: false });
  bringOnScreen();
  await (whole ? show(...span) : showOnset(span));
}

/** Selects an episode that the view shows, or none, once the view has left the selected one. */
async function follow() {
  if (followed === state.view || galleryIsOpen()) return;
  followed = state.view;
  if (state.episode ? shows(state.episode.span) : !state.detail.bands.length) return;
  await reselect({ episode: "", ...inView() });
}

watch(["drawn"], () => followed !== state.view && inTurn(follow));
