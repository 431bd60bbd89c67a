// The worklist's keys, filtering as one types, assignment, and keeping the list fresh.

import { api, isShortcut } from "../site/api.js";

const TYPING_PAUSE_MS = 250;
const REFRESH_MS = 30_000;
const REFRESH_WHILE_ANALYSING_MS = 4_000;

const form = document.getElementById("filters");
const trouble = document.getElementById("trouble");
const list = () => document.getElementById("list");
const rows = () => [...document.querySelectorAll("tr[data-recording]")];
const focusedRow = () => document.activeElement.closest("tr[data-recording]");
const say = (text) => (document.getElementById("said").textContent = text);
let latest = 0;
let typing;
let lastInput = 0;

/** Fetches the page and shows its list. Resolves to false if that could not be done. */
async function load(url, options, mayShow = () => true) {
  const turn = ++latest;
  const response = await fetch(url, options).catch(() => null);
  const page = new DOMParser().parseFromString((await response?.text().catch(() => "")) ?? "", "text/html");
  if (!page.getElementById("list")) return false;
  if (turn !== latest || !mayShow()) return true;
  const row = focusedRow();
  const place = rows().indexOf(row);
  for (const id of ["worklist-actions", "queues", "list"]) {
    const [shown, fresh] = [document.getElementById(id), page.getElementById(id)];
    if (!shown.isEqualNode(fresh)) shown.replaceWith(fresh);
  }
  history.replaceState(null, "", response.url);
  if (row && !row.isConnected) {
    const same = rows().find((each) => each.dataset.recording === row.dataset.recording);
    (same ?? rows()[place] ?? rows().at(-1))?.querySelector("a").focus({ preventScroll: true });
  }
  return true;
}

async function filter() {
  clearTimeout(typing);
  // Signed out or offline: an ordinary submission lets the browser show why.
  if (!(await load(form.action, { method: "POST", body: new FormData(form) }))) return form.submit();
  say(`${rows().length} shown`);
}

async function change(row, route, body) {
  trouble.hidden = true;
  try {
    say((await api(`${list().dataset.api}${row.dataset.recording}/${route}/`, { body })).summary);
    return true;
  } catch (error) {
    trouble.textContent = error.message;
    trouble.hidden = false;
    trouble.scrollIntoView({ block: "nearest" });
    return false;
  }
}

async function assign(select) {
  if (await change(select.closest("tr"), "assign", { assignee: select.value || null })) {
    for (const option of select.options) option.defaultSelected = option.selected;
  } else {
    for (const option of select.options) option.selected = option.defaultSelected;
  }
}

function step(by) {
  const all = rows();
  const place = all.indexOf(focusedRow());
  const row = all[place < 0 ? 0 : place + by];
  row?.querySelector("a").focus({ preventScroll: true });
  row?.scrollIntoView({ block: "nearest" });
}

const KEYS = {
  j: () => step(1),
  k: () => step(-1),
  n: () => document.getElementById("next")?.click(),
  "/": () => form.elements.query.select(),
  m() {
    const select = focusedRow()?.querySelector("select");
    const me = list().dataset.me;
    if (!select || !me) return;
    select.value = select.value === me ? "" : me;
    assign(select);
  },
};

document.addEventListener("keydown", (event) => {
  const key = isShortcut(event) && event.key.toLowerCase();
  if (!Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  KEYS[key]();
});

document.addEventListener("click", async (event) => {
  const row = event.target.closest("tr[data-recording]");
  if (!row) return;
  if (event.target.matches("[data-dismiss]")) {
    if (await change(row, "dismiss", {})) load(location.href);
  } else if (!event.target.closest("a, .owner") && getSelection().isCollapsed) {
    row.querySelector("a").click();
  }
});

document.addEventListener("change", (event) => {
  if (event.target.matches("tr select")) assign(event.target);
});

form.addEventListener("input", (event) => {
  lastInput = Date.now();
  clearTimeout(typing);
  typing = setTimeout(filter, event.target.type === "search" ? TYPING_PAUSE_MS : 0);
});

form.addEventListener("submit", async (event) => {
  if (event.submitter?.id === "download") return;
  event.preventDefault();
  await filter();
  step(1);
});

/** Never under someone's hand: a row must not move just as it is clicked, or a menu close while it is open. */
function undisturbed() {
  const inUse = document.querySelector("#list :is(select, button):focus, #queues :focus, #next:focus");
  return !document.hidden && !inUse && Date.now() - lastInput > REFRESH_WHILE_ANALYSING_MS;
}

document.addEventListener("pointermove", () => (lastInput = Date.now()));

(function keepFresh() {
  const wait = "busy" in list().dataset ? REFRESH_WHILE_ANALYSING_MS : REFRESH_MS;
  setTimeout(async () => {
    if (undisturbed()) await load(location.href, { headers: { "X-Background": "1" } }, undisturbed);
    keepFresh();
  }, wait);
})();
