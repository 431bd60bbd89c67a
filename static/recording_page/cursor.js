// The cursor: stepping it from beat to beat, and playing.

import { rows } from "./marks.js";
import { clamp, duration_s, state, update } from "./store.js";
import { centre, closeWidth, inView, width } from "./view.js";

const SAME_S = 0.002;
const PLAY_MS = 600;
const FARTHEST_WINDOWS = 20; // how far a step looks for a beat, across a stretch without any

export const beatsInView = () => (state.detail ? rows(state.detail.beats).filter((beat) => inView(beat.time_s)) : []);

/** The beat nearest to a moment, if one is within reach. */
export function beatNear(time_s, reach_s = SAME_S) {
  const away = (beat) => Math.abs(beat.time_s - time_s);
  return time_s === null ? undefined : beatsInView().filter((beat) => away(beat) <= reach_s).sort((a, b) => away(a) - away(b))[0];
}

const cursorInView = () => state.cursor !== null && inView(state.cursor);

/** To the next beat (1) or the one before (-1). Resolves to whether there was one. */
export async function step(direction) {
  const ahead = direction > 0 ? 1 : 0;
  const from_s = cursorInView() ? state.cursor : state.view[1 - ahead];
  if (state.detail?.thinned) await centre(from_s, closeWidth());
  for (let tries = 0; tries < FARTHEST_WINDOWS; tries++) {
    const beat = beatsInView().filter(({ time_s }) => direction * (time_s - from_s) > SAME_S).at(ahead - 1);
    if (beat) {
      update({ cursor: beat.time_s });
      return true;
    }
    if (Math.abs(state.view[ahead] - ahead * duration_s) < SAME_S) break;
    await centre(state.view[ahead] + 0.4 * direction * width());
  }
  return false;
}

/** By a small share of the window, to reach a moment between beats. */
export function nudge(direction) {
  const from_s = cursorInView() ? state.cursor : (state.view[0] + state.view[1]) / 2;
  const cursor = clamp(from_s + (direction * width()) / 300, 0, duration_s);
  update({ cursor });
  return inView(cursor) ? undefined : centre(cursor);
}

const button = document.getElementById("play");
let playing = null;

export function stop() {
  playing = null;
  button.setAttribute("aria-pressed", false);
}

export async function togglePlay() {
  if (playing) return stop();
  const mine = (playing = {});
  button.setAttribute("aria-pressed", true);
  while (playing === mine && (await step(1))) await new Promise((resolve) => setTimeout(resolve, PLAY_MS));
  if (playing === mine) stop();
}
