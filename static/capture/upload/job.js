// One recording on the upload page: its row, its upload, and the wait for its analysis.

import { isPassing, pause, request } from "../request.js";

export const page = JSON.parse(document.getElementById("page").textContent);

const RECORDINGS = "/api/v1/recordings/";
const BESIDE_THE_VERDICT = ["tachycardia", "bradycardia", "pause"]; // which speaks of the rhythm alone
const BACKGROUND = { headers: { "X-Background": "1" } };
const FIRST_POLL_S = 0.5;
const LONGEST_POLL_S = 5;
const REFUSALS = {
  0: "The server could not be reached, or the file could not be read from this computer.",
  401: "You have been signed out. Sign in from another tab, then try again.",
  413: "The server does not take a file this large. Upload a shorter part of the recording.",
};

function size(bytes) {
  const power = Math.max(1, Math.min(3, Math.floor(Math.log2(bytes) / 10)));
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(amount < 10 ? 1 : 0)} ${["kB", "MB", "GB"][power - 1]}`;
}

/** Read afresh each time, because signing in again in another tab changes it. */
const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? document.body.dataset.csrf;

export class Job {
  /** "waiting", "uploading", "refused", "analysing", "lost", "done" or "failed". */
  state = "waiting";

  constructor({ name, files }) {
    Object.assign(this, { name, files, bytes: files.reduce((sum, file) => sum + file.size, 0) });
    this.row = document.getElementById("row").content.firstElementChild.cloneNode(true);
    this.parts = Object.fromEntries([...this.row.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]));
    this.parts.name.textContent = name;
    this.parts.about.textContent = size(this.bytes);
    this.parts.remove.ariaLabel = `Remove ${name}`;
    this.#show("waiting", files.length > 1 ? files.map((file) => file.name).join(", ") : "");
  }

  /** Fixes whom it is for and its options, so that a later change on the page cannot misfile it. */
  assign(patient, options) {
    this.fields = { ...options, patient: patient.id };
    this.parts.about.textContent = `${size(this.bytes)} · for ${patient.name}`;
    this.#show("uploading", "Waiting for its turn");
  }

  /** Resolves when the server has stored it, or has refused. */
  async upload() {
    if (this.bytes > page.max_bytes) {
      return this.#show("refused", `${REFUSALS[413]} The limit is ${size(page.max_bytes)}.`);
    }
    const onProgress = (share) => {
      this.parts.bar.value = share;
      this.#show("uploading", share < 1 ? "Uploading" : "Storing the file");
    };
    onProgress(0);
    const body = new FormData();
    for (const [name, value] of Object.entries(this.fields)) body.append(name, value);
    for (const file of this.files) body.append("file", file);
    const { status, answer } = await request(RECORDINGS, { body, headers: { "X-CSRFToken": csrfToken() }, onProgress });
    if (status === 200 || status === 202) {
      this.known = status === 200;
      this.#follow(answer);
    } else {
      const reason = (status !== 401 && answer.detail) || REFUSALS[status] || "Something went wrong on our side.";
      this.#show("refused", `Not uploaded. ${reason}`);
      this.correctable = status === 400;
      this.parts.retry.hidden = status === 413;
    }
  }

  /** Resolves when the analysis has ended, or can no longer be followed. */
  async analysis() {
    for (let wait_s = FIRST_POLL_S; this.state === "analysing"; wait_s = Math.min(1.15 * wait_s, LONGEST_POLL_S)) {
      await pause(wait_s);
      const { status, answer } = await request(`${RECORDINGS}${this.recording.id}/`, BACKGROUND);
      if (status === 200) this.#follow(answer);
      else if (isPassing(status)) this.#show("analysing", "It is stored. Waiting for the server to answer again");
      else this.#show("lost", "It is stored. Open it to see how the analysis went.");
    }
  }

  async showFindings() {
    const found = async (kind) => {
      const query = new URLSearchParams({ recording: this.recording.id, kind, page_size: 1 });
      const { answer } = await request(`/api/v1/episodes/?${query}`, BACKGROUND);
      return answer.results?.length ? [kind] : [];
    };
    const badges = [this.recording.verdict, ...(await Promise.all(BESIDE_THE_VERDICT.map(found))).flat()].map((key) => {
      const { word, tone } = page.words[key];
      return Object.assign(document.createElement("span"), { textContent: word, className: `badge tone-${tone}` });
    });
    this.parts.findings.replaceChildren(...badges);
    this.parts.findings.hidden = false;
  }

  #follow(recording) {
    this.recording = recording;
    const textContent = recording.status === "failed" ? "Open to retry" : "Open";
    const ariaLabel = `${textContent} ${this.name}`;
    Object.assign(this.parts.open, { href: recording.page, hidden: false, textContent, ariaLabel });
    if (recording.status === "failed") return this.#show("failed", recording.error);
    if (recording.status !== "done") return this.#show("analysing", recording.stage_text);
    this.#show("done", this.known ? "This patient already had this file, so no second recording was made." : "");
  }

  #show(state, text) {
    this.state = this.row.dataset.state = state;
    const { parts } = this;
    if (parts.state.textContent !== text) parts.state.textContent = text;
    parts.bar.hidden = state !== "uploading";
    parts.spinner.hidden = state !== "analysing";
    parts.remove.hidden = state !== "waiting" && state !== "refused";
    parts.retry.hidden = true;
    this.row.toggleAttribute("data-keeps-session", state === "uploading");
  }
}
