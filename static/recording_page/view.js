// Moving the window over the recording, and fetching what lies in it.

import { api } from "../site/api.js";
import { warn } from "./notices.js";
import { paperSeconds } from "./paper.js";
import { clamp, duration_s, root, state, until, update } from "./store.js";

const SHORTEST_S = 1;
const LEAD_SHARE = 0.15; // of the window, before an episode's onset: the change of rhythm is what convinces
const CLOSE_S = 60; // up to this width, single beats can be told apart
const READABLE_S = 300; // up to this width, the shortest episode can still be made out
const LEAST_SHARE = 0.05; // of the window

const overlay = document.getElementById("overlay");
const published = document.getElementById("published");

/** The window's width for what a button asks: some seconds, "paper" for 25 mm/s, or nothing for the whole recording. */
export const secondsOf = (asked) => (asked === "paper" ? paperSeconds(overlay.clientWidth) : Number(asked || duration_s));

/** The width at which a strip is read. */
export function stripSeconds() {
  if (document.getElementById("ecg")) return secondsOf("paper");
  return overlay.clientWidth < 500 ? 10 : 30;
}

export const width = () => state.view[1] - state.view[0];
export const inView = (time_s) => time_s >= state.view[0] && time_s <= state.view[1];
export const closeWidth = () => (width() <= CLOSE_S ? width() : stripSeconds());

let fetching = new AbortController();

export const address = (base, parameters) => `${base}?${new URLSearchParams({ analysis: root.dataset.analysis, ...parameters })}`;

/** Resolves once the strips have drawn the view, or a newer request has taken its place. */
export async function fetchDetail() {
  fetching.abort();
  fetching = new AbortController();
  const { signal } = fetching;
  const [start_s, end_s] = state.view;
  try {
    const detail = await api(address(root.dataset.windowUrl, { start_s, end_s, published: published?.open ?? false }), { signal });
    if (signal.aborted) return;
    update({ detail });
    await until(["drawn"], () => state.drawn === state.detail);
  } catch (error) {
    if (!signal.aborted) warn(error.message);
  }
}

export async function fetchOverview() {
  update({ overview: await api(address(root.dataset.overviewUrl)) });
}

export async function fetchBackdrop() {
  await api(address(root.dataset.poincareUrl)).then((backdrop) => update({ backdrop }), (error) => warn(error.message));
}

/** Whether the strips show the view, and not still the one before it. */
export const isDrawn = () => Boolean(state.drawn) && state.drawn.view.every((time_s, side) => Math.abs(time_s - state.view[side]) < 0.001);

/** Whether enough of a span is in the view to judge it. selection.py chooses by the same rule. */
export function shows([start_s, end_s]) {
  const overlap_s = Math.min(end_s, state.view[1]) - Math.max(start_s, state.view[0]);
  return overlap_s >= Math.min(leastShown(), (end_s - start_s) / 2) && (width() <= READABLE_S || overlap_s >= leastShown());
}

const leastShown = () => LEAST_SHARE * width();

export function show(start_s, end_s) {
  const length_s = Math.min(Math.max(end_s - start_s, SHORTEST_S), duration_s);
  const from_s = clamp(start_s, 0, duration_s - length_s);
  update({ view: [from_s, from_s + length_s] });
  return fetchDetail();
}

published?.addEventListener("toggle", () => published.open && fetchDetail());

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
