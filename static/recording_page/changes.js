// Sending a change to the API, and bringing the page up to date after it.

import { api } from "../site/api.js";
import { relist } from "./episodes.js";
import { clearWarnings, say } from "./notices.js";
import { review } from "./regions.js";
import { root, state } from "./store.js";
import { reload, showOnset } from "./view.js";

export const ofRecording = (route) => `${root.dataset.api}recordings/${root.dataset.recording}/${route}/`;
export const ofEpisode = (id, route) => `${root.dataset.api}episodes/${id}/${route}/`;

/** Explains why the review cannot be edited, if it cannot. */
export function requireEditable() {
  if (!review().editable) throw new Error(review().why);
}

/**
 * Sends a change with the revision that the user was looking at. If a colleague got there first, the page shows
 * their changes, and an open dialog keeps what was typed. `listing(answer)` says which episode to select afterwards.
 */
export async function send(url, body, listing = () => ({})) {
  let answer;
  try {
    answer = await api(url, { body: { ...body, revision: review().revision } });
  } catch (error) {
    if (error.status === 409) await relist().catch(() => {}); // the server's own words say more
    const missed = error.body?.changes ?? [];
    error.lines = missed.length > 1 ? missed.map((change) => [change.user_name, change.summary].filter(Boolean).join(": ")) : [];
    throw error;
  }
  clearWarnings();
  document.querySelector("dialog[open]")?.close();
  const wanted = listing(answer);
  const moved = await relist(wanted, answer.number);
  say(answer.summary);
  if (moved && wanted.advance) showOnset(state.episode.span);
  await reload();
}
