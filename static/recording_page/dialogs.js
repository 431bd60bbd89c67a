// Opening a dialog's form with some values, and handing what was entered to whoever opened it.

import { inTurn } from "./commands.js";
import { clearWarnings } from "./notices.js";

/** A part marked `data-when="field:value value"` shows only while that field has one of those values. */
function showRelevant(form) {
  for (const part of form.querySelectorAll("[data-when]")) {
    const [name, values] = part.dataset.when.split(":");
    part.hidden = !values.split(" ").includes(form.elements[name].value) || Boolean(part.parentElement.closest("[data-when][hidden]"));
  }
  // A hidden field is neither required nor sent.
  for (const field of form.querySelectorAll("[name]")) field.disabled = Boolean(field.closest("[hidden]"));
}

/**
 * The dialog stays open until `submit` has saved. A note outlives a dialog that was closed unsaved,
 * and is there again when it opens on the same `subject`. `follow` keeps one field in step with the others.
 */
export function ask(id, { subject = "", values = {}, focus, follow, submit }) {
  const dialog = document.getElementById(id);
  const form = dialog.querySelector("form");
  if (form.dataset.subject !== subject) form.reset();
  form.dataset.subject = subject;
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  dialog.querySelector(".subject")?.replaceChildren(subject);
  form.onchange = () => {
    follow?.();
    showRelevant(form);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    inTurn(async () => {
      if (!dialog.open) return; // a second press of Enter
      await submit(Object.fromEntries(new FormData(form))).catch((error) => {
        form.onchange(); // a conflict has brought new figures
        throw error;
      });
      form.reset();
    });
  };
  // Enter saves from any field; Shift+Enter starts a new line in a note.
  form.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing || event.target.matches("button, summary")) return;
    event.preventDefault();
    if (!event.repeat) form.requestSubmit();
  };
  form.onchange();
  clearWarnings();
  dialog.showModal();
  (form.querySelector(`[name=${focus}]:checked`) ?? form.querySelector(`[name=${focus}]`))?.focus();
}

document.addEventListener("click", ({ target }) => target.closest("[data-close]")?.closest("dialog").close());
