// The parts of the page that the server renders again after each change.

import { root } from "./store.js";
import { address } from "./view.js";

/** The review as it was when the page last heard of it. */
export function review() {
  const { revision, pending, editable, why, locked, latest } = document.getElementById("next-step").dataset;
  return { revision: Number(revision), pending: Number(pending), editable: editable === "true", why, locked, latest };
}

/** Replaces each region, and keeps the scroll position and what was unfolded. */
function swap(fresh) {
  for (const region of fresh.querySelectorAll("[data-region]")) {
    const old = document.getElementById(region.id);
    const scrolled = [...old.querySelectorAll("[data-scrolls]")].map((each) => [each.id, each.scrollTop]);
    for (const { id, open } of old.querySelectorAll("details[id]")) fresh.getElementById(id)?.toggleAttribute("open", open);
    old.replaceWith(region);
    for (const [id, top] of scrolled) document.getElementById(id)?.scrollTo({ top });
  }
}

/** A part of the page, as the server renders it now. */
export async function fragment(url, parameters) {
  const response = await fetch(address(url, parameters)).catch(() => null);
  if (!response?.ok || response.redirected) {
    throw new Error("The page could not be brought up to date. Reload it to see what has been saved.");
  }
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

/** The focus returns to its control, or to the next step if that is gone. */
export async function refresh(parameters) {
  const fresh = await fragment(root.dataset.panelUrl, parameters);
  const focused = document.activeElement;
  swap(fresh);
  if (!focused.isConnected) (document.getElementById(focused.id) ?? document.getElementById("next-step")).focus({ preventScroll: true });
}
