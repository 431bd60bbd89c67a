// Moving the window over the recording, and fetching what lies in it.

import { api } from "../site/api.js";
import { warn } from "./notices.js";
import { clamp, duration_s, root, state, update } from "./store.js";

const SHORTEST_S = 1;
const LEAD_SHARE = 0.15; // of the window, before an episode's onset: the change of rhythm is what convinces
const CLOSE_S = 60; // up to this width, single beats can be told apart

export const stripSeconds = () => (root.clientWidth < 640 ? 10 : 30);
export const width = () => state.view[1] - state.view[0];
export const inView = (time_s) => time_s >= state.view[0] && time_s <= state.view[1];
export const closeWidth = () => (width() <= CLOSE_S ? width() : stripSeconds());

let fetching = new AbortController();

function address(base, parameters) {
  return `${base}?${new URLSearchParams({ analysis: root.dataset.analysis, ...parameters })}`;
}

async function fetchDetail() {
  fetching.abort();
  fetching = new AbortController();
  const { signal } = fetching;
  const [start_s, end_s] = state.view;
  try {
    const detail = await api(address(root.dataset.windowUrl, { start_s, end_s }), { signal });
    if (!signal.aborted) update({ detail });
  } catch (error) {
    if (!signal.aborted) warn(error.message);
  }
}

export async function fetchOverview() {
  update({ overview: await api(address(root.dataset.overviewUrl)) });
}

/** Fetches the charts' data afresh. */
export const reload = () => Promise.all([fetchOverview(), fetchDetail()]);

export function show(start_s, end_s) {
  const length_s = Math.min(Math.max(end_s - start_s, SHORTEST_S), duration_s);
  const from_s = clamp(start_s, 0, duration_s - length_s);
  update({ view: [from_s, from_s + length_s] });
  return fetchDetail();
}

export const centre = (time_s, length_s = width()) => show(time_s - length_s / 2, time_s + length_s / 2);
export const pan = (share) => show(...state.view.map((time_s) => time_s + share * width()));

/** Changes the window's width, about the cursor if that is in view. */
export function resize(length_s) {
  const about_s = state.cursor !== null && inView(state.cursor) ? state.cursor : (state.view[0] + state.view[1]) / 2;
  return centre(about_s, Math.max(length_s, SHORTEST_S));
}

/** Puts the cursor on a moment, and brings that moment close enough to see its beats. */
export function goTo(time_s) {
  update({ cursor: time_s, anchor: null });
  return inView(time_s) && width() <= CLOSE_S ? undefined : centre(time_s, closeWidth());
}

export function showOnset([start_s, end_s]) {
  const length_s = closeWidth();
  const lead_s = Math.max(LEAD_SHARE * length_s, (length_s - (end_s - start_s)) / 2);
  return show(start_s - lead_s, start_s - lead_s + length_s);
}

export function showWhole([start_s, end_s]) {
  const margin_s = Math.max(0.05 * (end_s - start_s), 2);
  return show(start_s - margin_s, end_s + margin_s);
}

/** The window that the address names, as in #t=60,90. */
export function linked() {
  const times_s = location.hash.match(/^#t=(\d+\.?\d*),(\d+\.?\d*)$/)?.slice(1).map(Number);
  return times_s?.[0] < times_s?.[1] ? times_s : undefined;
}
