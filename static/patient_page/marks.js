// Each rhythm's word, colour and shape, for a chart and for its key.

import { colour } from "../site/plot.js";

export const embedded = (id) => JSON.parse(document.getElementById(id).textContent);
export const WORDING = embedded("wording");

export function marker(key, size) {
  return { color: colour(WORDING[key].tone), symbol: WORDING[key].symbol, size };
}

export function fillKey(element, keys) {
  for (const key of new Set(keys)) {
    const entry = { className: `mark nowrap tone-${WORDING[key].tone}`, textContent: WORDING[key].word };
    element.append(Object.assign(document.createElement("span"), entry));
  }
}
