// Dragging and placing things along a time axis that spans an element's width.

import { clamp, state } from "./store.js";

export const DRAG_PX = 4;

export function timeAt(event, element, [start_s, end_s]) {
  const { left, width } = element.getBoundingClientRect();
  return start_s + clamp((event.clientX - left) / width, 0, 1) * (end_s - start_s);
}

/** Lays an element over a span of the axis, and hides it when there is no span or it lies outside. */
export function place(element, span, [start_s, end_s]) {
  element.hidden = !span || span[1] < start_s || span[0] > end_s;
  if (element.hidden) return;
  const [left, right] = span.map((time_s) => 100 * clamp((time_s - start_s) / (end_s - start_s), 0, 1));
  Object.assign(element.style, { left: `${left}%`, width: `${right - left}%` });
}

/** A flag for each symptom that has a time. They are not Plotly's, which would read tags in a user's text. */
export function placeSymptoms(holder, view) {
  const flags = state.symptoms.map(({ time_s, text }) => {
    const flag = document.createElement("div");
    flag.append(Object.assign(document.createElement("span"), { textContent: text }));
    place(flag, [time_s, time_s], view);
    return flag;
  });
  holder.replaceChildren(...flags);
}

/** `begin(event)` gives the handlers of one gesture: `move` and `drop` for a drag, `click`, and `cancel`. */
export function onDrag(element, begin) {
  element.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    down.stopPropagation();
    const handlers = begin(down);
    const gesture = new AbortController();
    const on = (name, listener) => element.addEventListener(name, listener, { signal: gesture.signal });
    let dragged = false;
    element.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      dragged ||= Math.abs(event.clientX - down.clientX) >= DRAG_PX;
      if (dragged) handlers.move(event);
    });
    on("pointerup", (event) => (dragged ? handlers.drop : handlers.click)?.(event));
    on("pointercancel", () => handlers.cancel?.());
    on("lostpointercapture", () => gesture.abort());
  });
}
