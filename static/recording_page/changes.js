// Sending a change to the API, and bringing the page up to date after it.

import { api } from "../site/api.js";
import { clearWarnings, say } from "./notices.js";
import { review } from "./regions.js";
import { reselect, showSelected } from "./selection.js";
import { isByTheHour, root, state } from "./store.js";
import { fetchBackdrop, fetchDetail, fetchOverview, shows } from "./view.js";

export const ofRecording = (route) => `${root.dataset.api}recordings/${root.dataset.recording}/${route}/`;
export const ofEpisode = (id, route) => `${root.dataset.api}episodes/${id}/${route}/`;

/** Explains why the review cannot be edited, if it cannot. */
export function requireEditable() {
  if (!review().editable) throw new Error(review().why);
}

/** The overview of a long recording is its hourly summary. The backdrop would take every beat, so there it stays. */
function refetchWhole() {
  return Promise.all([fetchOverview(), !isByTheHour && fetchBackdrop()]);
}

/**
 * Sends a change with the revision that the user was looking at. If a colleague got there first, the page shows
 * their changes, and an open dialog keeps what was typed. `next(answer)` says what to select afterwards, and
 * `redraws` whether the change can alter a chart.
 */
export async function send(url, body, { next = () => ({}), redraws = true } = {}) {
  let answer;
  try {
    answer = await api(url, { body: { ...body, revision: review().revision } });
  } catch (error) {
    if (error.status === 409) await reselect().catch(() => {}); // the server's own words say more
    const missed = error.body?.changes ?? [];
    error.lines = missed.length > 1 ? missed.map((change) => [change.user_name, change.summary].filter(Boolean).join(": ")) : [];
    throw error;
  }
  clearWarnings();
  document.querySelector("dialog[open]")?.close();
  const [before, wanted] = [state.episode?.id, next(answer)];
  await reselect(wanted, answer.number);
  say(answer.summary);
  const elsewhere = state.episode && (!shows(state.episode.span) || (wanted.advance && state.episode.id !== before));
  await Promise.all([elsewhere ? showSelected() : redraws && fetchDetail(), redraws && refetchWhole()]);
}
