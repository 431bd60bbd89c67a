// Telling the user what happened: a passing word for a success, a lasting one for a failure.

const SHOWN_MS = 5000;
const passing = document.getElementById("said");
const lasting = document.getElementById("warned");
let timer;

export function say(text) {
  clearTimeout(timer);
  passing.textContent = text;
  timer = setTimeout(() => (passing.textContent = ""), SHOWN_MS);
}

/** Shows a failure where the user is looking: in the open dialog, if there is one. */
export function warn(text, lines = []) {
  const place = document.querySelector("dialog[open] [role=alert]") ?? lasting;
  const list = document.createElement("ul");
  list.append(...lines.map((line) => Object.assign(document.createElement("li"), { textContent: line })));
  passing.textContent = "";
  place.replaceChildren(text, ...(lines.length ? [list] : []));
}

export function clearWarnings() {
  for (const place of document.querySelectorAll("#warned, dialog [role=alert]")) place.replaceChildren();
}

lasting.addEventListener("click", clearWarnings);
