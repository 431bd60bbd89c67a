// Keeps a recording on the phone until the clinic has it, so that closing the page loses nothing.
// Each link has its own place: two people may share a phone.

import { now_ms } from "./clinic.js";
import { discard, store, stored, storedNames } from "./storage.js";

const PREFIX = "afweb-unsent-";
const KEPT_MS = 30 * 24 * 3600 * 1000;

export class Outbox {
  constructor(key) {
    this.name = PREFIX + key;
    for (const name of storedNames().filter((each) => each.startsWith(PREFIX))) {
      const kept = stored(name);
      if (!kept || now_ms() - kept.started_ms > KEPT_MS) discard(name);
    }
  }

  get recording() {
    return stored(this.name);
  }

  /** Whether it is now stored. A video or an ECG is not: it is in the phone's files already. */
  keep(recording) {
    return !recording.file && store(this.name, recording);
  }

  clear() {
    discard(this.name);
  }
}
