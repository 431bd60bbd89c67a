// What the page's parts share, and the way they hear that it changed.

export const root = document.getElementById("review");
export const duration_s = Number(root.dataset.duration);
export const isByTheHour = "byTheHour" in root.dataset; // a long recording, whose overview is its summary

export const state = {
  view: [0, duration_s], // the seconds that the strips show
  start_ms: null, // when the recording began, if that is known
  overview: null, // the server's data for the whole recording
  detail: null, // and for the view
  drawn: null, // the detail that the strips have drawn
  backdrop: null, // the whole recording's Poincaré plot
  symptoms: [], // those that have a time: { time_s, text }
  episode: null, // the selected one: { id, kind, title, span }
  cursor: null, // seconds
  anchor: null, // the calipers' other leg
  tool: "zoom", // what a drag on a strip does: zoom, calipers or mark
  brush: null, // a box on the Poincaré plot: { x, y }
};

const watchers = new Set();

/** Calls `watcher` after any of these keys of the state changes. Returns a function that ends this. */
export function watch(keys, watcher) {
  const entry = { keys, watcher };
  watchers.add(entry);
  return () => watchers.delete(entry);
}

/** Resolves when the condition holds after a change to one of these keys. */
export function until(keys, condition) {
  return new Promise((resolve) => {
    const stop = watch(keys, () => condition() && stop() && resolve());
  });
}

export function update(changes) {
  Object.assign(state, changes);
  for (const { keys, watcher } of watchers) if (keys.some((key) => key in changes)) watcher();
}

/** The span between the calipers' legs, or null. */
export function measured() {
  const { anchor, cursor } = state;
  return anchor === null || anchor === cursor ? null : [Math.min(anchor, cursor), Math.max(anchor, cursor)];
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
