// Finds or adds the patient that an upload is for.

import { api } from "../../site/api.js";

const PATIENTS = "/api/v1/patients/";
const TYPING_PAUSE_MS = 200;
const MOST_SHOWN = 6;

const byId = (id) => document.getElementById(id);
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** What tells two patients of one name apart. */
function details({ mrn, date_of_birth }) {
  const format = { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  return mrn + (date_of_birth ? ` · born ${new Date(date_of_birth).toLocaleDateString("en-GB", format)}` : "");
}

export class PatientPicker {
  patient = null;
  #searches = 0;

  constructor(patient, onChoice) {
    this.onChoice = onChoice;
    let timer;
    byId("query").addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.#search(), TYPING_PAUSE_MS);
    });
    byId("search").addEventListener("submit", async (event) => {
      event.preventDefault();
      clearTimeout(timer);
      await this.#search();
      byId("matches").querySelector("button")?.focus();
    });
    byId("adding").addEventListener("submit", (event) => this.#add(event));
    byId("new").addEventListener("click", () => this.#startAdding());
    for (const id of ["change", "cancel"]) byId(id).addEventListener("click", () => this.#show("finding"));
    if (patient) this.#choose(patient);
    else this.#show("finding");
    this.#search(); // for what was typed while the script was loading
  }

  focus() {
    (byId("adding").hidden ? byId("query") : byId("adding").querySelector("input")).focus();
  }

  #show(part) {
    for (const id of ["chosen", "finding", "adding"]) byId(id).hidden = id !== part;
    if (part === "chosen") return;
    this.patient = null;
    this.focus();
  }

  #choose(patient) {
    this.patient = patient;
    byId("chosen-name").textContent = patient.name;
    byId("chosen-details").textContent = details(patient);
    const warnings = (patient.warnings ?? []).join(" ");
    Object.assign(byId("chosen-warning"), { textContent: warnings, hidden: !warnings });
    this.#show("chosen");
    this.onChoice();
  }

  async #search() {
    const turn = ++this.#searches;
    const query = byId("query").value.trim();
    let results = [];
    let note = "";
    try {
      if (query) ({ results } = await api(`${PATIENTS}search/`, { body: { query } }));
      if (query && !results.length) note = "Nobody matches. Check the spelling, or add a new patient.";
      if (results.length > MOST_SHOWN) note = "More patients match. Type more of the name or MRN.";
    } catch (error) {
      note = error.message;
    }
    if (turn !== this.#searches) return;
    byId("found").textContent = note;
    byId("matches").replaceChildren(...results.slice(0, MOST_SHOWN).map((patient) => this.#match(patient)));
  }

  #match(patient) {
    const button = element("button", { textContent: `${patient.name} `, onclick: () => this.#choose(patient) });
    button.append(element("span", { className: "muted", textContent: details(patient) }));
    const item = element("li");
    item.append(button);
    return item;
  }

  #startAdding() {
    const form = byId("adding");
    const typed = byId("query").value.trim();
    form.reset();
    form.elements[/\d/.test(typed) ? "mrn" : "name"].value = typed;
    byId("adding-error").hidden = true;
    this.#show("adding");
  }

  async #add(event) {
    event.preventDefault();
    const button = event.target.querySelector(".primary");
    const body = Object.fromEntries([...new FormData(event.target)].filter(([, value]) => value));
    button.disabled = true;
    try {
      this.#choose(await api(PATIENTS, { body }));
    } catch (error) {
      Object.assign(byId("adding-error"), { textContent: error.message, hidden: false });
    } finally {
      button.disabled = false;
    }
  }
}
