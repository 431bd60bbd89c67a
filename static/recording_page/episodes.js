// The list of episodes: which is selected, which are ticked, and its pages.

import { inTurn } from "./commands.js";
import { measureAbove } from "./fit.js";
import { refresh, review } from "./regions.js";
import { state, update } from "./store.js";
import { reload, showOnset } from "./view.js";

export const ticked = new Set();

const list = () => document.getElementById("episodes");
const rowOf = (id) => document.getElementById(`episode-${id}`);
export const shownKind = () => list().dataset.kind;
export const pendingShown = () => Number(list().dataset.pending);

function showTicks() {
  for (const box of list().querySelectorAll("[data-tick]")) box.checked = ticked.has(box.dataset.tick);
  const bar = document.getElementById("ticked");
  if (!bar) return;
  bar.hidden = !ticked.size;
  bar.querySelector("output").textContent = `${ticked.size} ticked`;
}

/** Scrolls the list alone: the page must stay where it is. */
function reveal(row) {
  const [inner, outer] = [row, row.parentElement].map((each) => each.getBoundingClientRect());
  row.parentElement.scrollTop += Math.min(inner.top - outer.top, 0) + Math.max(inner.bottom - outer.bottom, 0);
}

function highlight(id) {
  const row = rowOf(id);
  list().querySelector("[aria-current]")?.removeAttribute("aria-current");
  showTicks();
  if (!row) return update({ episode: null });
  const actions = document.getElementById("episode-actions");
  row.setAttribute("aria-current", "true");
  if (actions && actions.parentElement !== row) {
    const focused = actions.contains(document.activeElement) && document.activeElement;
    row.append(actions);
    if (focused) focused.focus({ preventScroll: true });
  }
  measureAbove(list().parentElement, list().closest(".bench"));
  reveal(row);
  const { kind, origin, title, start, end, review } = row.dataset;
  return update({ episode: { id, kind, origin, title, review, span: [Number(start), Number(end)] } });
}

/** Takes up the selection that the server made. */
export const adopt = () => highlight(list().dataset.selected);

/**
 * Renders the list again and follows its selection; `advance` moves on to the next episode that needs a decision.
 * Resolves to whether the selection moved. A revision other than the one `expected` means a colleague's change.
 */
export async function relist(parameters = {}, expected = review().revision) {
  const before = state.episode?.id ?? "";
  await refresh({ kind: shownKind(), episode: before, ...parameters }, adopt);
  if (review().revision !== expected) {
    await reload();
    throw new Error(`Someone else has changed this recording, and the page now shows it. ${review().latest}.`);
  }
  return state.episode && state.episode.id !== before;
}

export async function select(id) {
  if (rowOf(id)) highlight(id);
  else await relist({ episode: id });
  if (state.episode) showOnset(state.episode.span);
}

/** To the next episode (1) or the one before (-1), on another page if need be. */
export function move(direction) {
  const row = rowOf(state.episode?.id);
  const neighbour = direction > 0 ? row?.nextElementSibling : row?.previousElementSibling;
  const id = neighbour?.dataset.id ?? list().dataset[direction > 0 ? "next" : "previous"];
  return id ? select(id) : undefined;
}

async function filter(kind) {
  ticked.clear();
  await relist({ kind, episode: "" });
  if (state.episode) showOnset(state.episode.span);
}

export function tick(id) {
  if (id && !ticked.delete(id)) ticked.add(id);
  showTicks();
}

export function untickAll() {
  ticked.clear();
  showTicks();
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.tick) tick(target.dataset.tick);
  if (target.id === "episode-kind") inTurn(() => filter(target.value));
});
