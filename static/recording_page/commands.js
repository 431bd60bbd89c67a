// One way from a button or a key to what it does. Buttons say `data-command`; the list of keys is the help dialog's.

import { KEYS_OFF } from "../site/api.js";
import { say, warn } from "./notices.js";
import { root, watch } from "./store.js";
import { isDrawn } from "./view.js";

const FIELDS = "input:not([type=checkbox]), textarea, select";
const GLANCE_MS = 300; // nobody has judged a strip that has been on the screen for less
const commands = new Map();
let last = Promise.resolve();
let failures = 0;
let unfinished = 0;
let glance;

function setReady(ready) {
  root.toggleAttribute("data-ready", ready);
  for (const button of root.querySelectorAll("[data-decides]")) button.ariaDisabled = String(!ready);
}

/** The page is ready for a decision once it has stood still, fully drawn, for the length of a glance. */
function restartGlance() {
  clearTimeout(glance);
  setReady(false);
  if (!unfinished && isDrawn()) glance = setTimeout(setReady, GLANCE_MS, true);
}

watch(["view", "drawn"], restartGlance);

/** Adds commands that act at once. Each is called with its button's or key's value. */
export function define(table) {
  for (const [name, command] of Object.entries(table)) commands.set(name, command);
}

/**
 * Runs a task after those before it, so that each sees what the last one left.
 * A failure drops those that wait: they were meant for a state that never came about.
 */
export function inTurn(task) {
  const failuresBefore = failures;
  unfinished++;
  restartGlance();
  last = last
    .then(() => (failures === failuresBefore ? task() : undefined))
    .catch((error) => {
      failures++;
      warn(error.message, error.lines);
    })
    .finally(() => {
      unfinished--;
      restartGlance();
    });
  return last;
}

/** Adds commands that wait their turn. */
export function defineInTurn(table) {
  for (const [name, command] of Object.entries(table)) commands.set(name, (value) => inTurn(() => command(value)));
}

/** Adds commands that judge what is on the screen. They never wait their turn: by then it would show something else. */
export function defineOnScreen(table) {
  for (const [name, command] of Object.entries(table)) {
    commands.set(name, (value) => {
      if (root.hasAttribute("data-ready")) return inTurn(() => command(value));
      restartGlance(); // so that a burst of presses decides once
      return say("Not taken: the page was still changing. Look, then press again.");
    });
  }
}

export async function run(name, value) {
  return commands.get(name)(value === "" ? undefined : value);
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button[data-command]");
  if (button) run(button.dataset.command, button.value);
});

const keys = new Map([...document.querySelectorAll("#keys [data-key]")].map(({ dataset }) => [dataset.key, dataset]));
const enabled = document.getElementById("keys-enabled");
enabled.checked = !localStorage.getItem(KEYS_OFF);
enabled.addEventListener("change", () => localStorage.setItem(KEYS_OFF, enabled.checked ? "" : "1"));

/** A dialog that has just closed may still hold the focus. */
function isTyping({ target }) {
  return target.closest("dialog") ? target.closest("dialog").open : target.matches(FIELDS);
}

/** Caps Lock changes nothing, and a bracket counts although many keyboards type it with AltGr or Option. */
function bindingOf(event) {
  if (!event.key || isTyping(event)) return undefined;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if ((event.ctrlKey || event.metaKey) && !event.shiftKey && key === "z") return keys.get("u");
  const modified = (event.ctrlKey || event.metaKey || event.altKey) && !("[]".includes(key) && event.altKey);
  return modified || (key.length === 1 && !enabled.checked) ? undefined : keys.get(key);
}

document.addEventListener("keydown", (event) => {
  const binding = bindingOf(event);
  if (!binding) return;
  event.preventDefault();
  // A key held down may scroll, but must not decide one episode after another.
  if (!event.repeat || "repeats" in binding) run(binding.runs, binding.value);
});
