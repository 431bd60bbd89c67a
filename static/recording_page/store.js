// What the page's parts share, and the way they hear that it changed.

export const root = document.getElementById("review");
export const duration_s = Number(root.dataset.duration);

export const state = {
  view: [0, duration_s], // the seconds that the strips show
  overview: null, // the server's data for the whole recording
  detail: null, // and for the view
  episode: null, // the selected one: { id, kind, title, span }
  cursor: null, // seconds
  anchor: null, // the calipers' other leg
  tool: "zoom", // what a drag on a strip does: zoom, calipers or mark
  picked: null, // a zoom on a scatter plot: { chart, x, y }
};

const watchers = [];

/** Calls `watcher` after any of these keys of the state changes. */
export function watch(keys, watcher) {
  watchers.push({ keys, watcher });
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
