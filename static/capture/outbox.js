// Keeps a recording on the phone until the clinic has it, so that closing the page loses nothing.
// Each link has its own place: two people may share a phone.

import { now_ms } from "./clinic.js";

const PREFIX = "afweb-unsent-";
const KEPT_MS = 30 * 24 * 3600 * 1000;

/** Storage can be full or forbidden. The recording then lasts as long as the page. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    return null;
  }
}

const read = (name) => attempt(() => JSON.parse(localStorage.getItem(name)));

export class Outbox {
  constructor(key) {
    this.name = PREFIX + key;
    const names = attempt(() => Object.keys(localStorage)) || [];
    for (const name of names.filter((each) => each.startsWith(PREFIX))) {
      const kept = read(name);
      if (!kept || now_ms() - kept.started_ms > KEPT_MS) localStorage.removeItem(name);
    }
  }

  get recording() {
    return read(this.name);
  }

  /** Whether it is now stored. A video is not: it is in the phone's files already. */
  keep(recording) {
    if (recording.video) return false;
    return attempt(() => localStorage.setItem(this.name, JSON.stringify(recording))) !== null;
  }

  clear() {
    attempt(() => localStorage.removeItem(this.name));
  }
}
