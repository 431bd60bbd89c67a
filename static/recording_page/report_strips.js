// The strips that a clinician chooses for the PDF. The choice lasts as long as the browser's tab, and is sent at sign-off.

import { requireEditable } from "./changes.js";
import { defineOnScreen } from "./commands.js";
import { say } from "./notices.js";
import { galleryIsOpen } from "./selection.js";
import { root, state } from "./store.js";
import { moment } from "./time.js";
import { closeWidth, width } from "./view.js";

const KEY = `afweb.strips.${root.dataset.analysis}`;
const LEAD_S = 2; // before a landmark
const fold = document.getElementById("report-strips");

/** Each is { start_s, title, ticked }. */
const stored = () => JSON.parse(sessionStorage.getItem(KEY)) ?? [];
const store = (strips) => sessionStorage.setItem(KEY, JSON.stringify(strips));

const landmarks = (ticked) =>
  [...document.querySelectorAll("#landmarks [data-start]")].map(({ dataset }) => ({
    start_s: Math.max(Number(dataset.start) - LEAD_S, 0),
    title: dataset.title,
    ticked,
  }));

const boxes = () => [...fold.querySelectorAll("input")];
export const chosenStrips = () => boxes().filter((box) => box.checked).map((box) => Number(box.value));

function count() {
  const { length } = chosenStrips();
  fold.querySelector("summary span").textContent = length ? `${length} chosen` : "by gravity";
}

/** Lists the choice in the sign-off form. The landmarks come ticked with it, so that one strip more does not cost the gravest. */
export function listStrips({ strips_s: before_s }) {
  const own = stored();
  const earlier = before_s.map((start_s) => ({ start_s, title: "As in the last version", ticked: true }));
  const offered = [...landmarks(own.length > 0 && !earlier.length), ...earlier, ...own];
  const decided = new Map(boxes().filter((box) => "decided" in box.dataset).map((box) => [Number(box.value), box.checked]));
  // Of two that start together, the later in the list is kept.
  const items = [...new Map(offered.map((strip) => [strip.start_s, strip])).values()].map(({ start_s, title, ticked }) => {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", value: start_s, checked: decided.get(start_s) ?? ticked });
    if (decided.has(start_s)) box.dataset.decided = "";
    const [item, label] = ["li", "label"].map((name) => document.createElement(name));
    label.append(box, ` ${title}, ${moment(start_s)}`);
    item.append(label);
    return item;
  });
  fold.querySelector("ul").replaceChildren(...items);
  count();
}

fold?.addEventListener("change", ({ target }) => {
  target.dataset.decided = "";
  count();
});

defineOnScreen({
  "choose-strip": () => {
    requireEditable();
    if (galleryIsOpen() || width() > closeWidth()) throw new Error("Open the strip in the charts first, close enough to see its beats.");
    const start_s = Number(state.view[0].toFixed(2));
    const others = stored().filter((strip) => strip.start_s !== start_s);
    store([...others, { start_s, title: state.episode?.title ?? "Strip", ticked: true }]);
    say(`The strip from ${moment(start_s)} will be in the PDF once you sign. The sign-off form lists your choice.`);
  },
});
