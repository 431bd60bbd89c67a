// One way from a button or a key to what it does. Buttons say `data-command`; the list of keys is the help dialog's.

import { KEYS_OFF } from "../site/api.js";
import { warn } from "./notices.js";

const FIELDS = "input:not([type=checkbox]), textarea, #reading select";
const commands = new Map();
let last = Promise.resolve();
let failures = 0;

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
  last = last
    .then(() => (failures === failuresBefore ? task() : undefined))
    .catch((error) => {
      failures++;
      warn(error.message, error.lines);
    });
  return last;
}

/** Adds commands that wait their turn. */
export function defineInTurn(table) {
  for (const [name, command] of Object.entries(table)) commands.set(name, (value) => inTurn(() => command(value)));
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

/** A dialog that has just closed may still hold the focus, and the episodes' filter needs only its arrow keys. */
function isTyping({ target, key }) {
  return target.closest("dialog") ? target.closest("dialog").open : target.matches(key.length === 1 ? FIELDS : `${FIELDS}, select`);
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
