// Leads from an open camera to a finished take: waits for the finger, holds the exposure, records.

import { Checks } from "./checks.js";
import { Exposure } from "./exposure.js";
import { LivePulse } from "./pulse.js";
import { Take } from "./take.js";

const START_S = 3; // of good frames in a row, after which the recording starts by itself
const PROMPT_AFTER_S = 0.2; // so that one odd frame does not flash a prompt
const PROMPT_STAYS_S = 1.5; // so that a prompt can be read

export class Guide {
  constructor(camera, planned_s) {
    this.planned_s = planned_s;
    this.checks = new Checks();
    this.exposure = new Exposure(camera);
    this.pulse = new LivePulse();
    this.take = null;
    this.fault = null;
    this.time_s = -Infinity;
    this.good = null;
  }

  /** What the person is asked to put right. A camera that is slow but still fast enough does not stop the take. */
  get prompt() {
    return this.fault || (this.checks.wantsLight ? "slow" : null);
  }

  add(frame) {
    if (!(frame.time_s > this.time_s)) return;
    this.time_s = frame.time_s;
    const problem = this.checks.problem(frame);
    const good = problem === null;
    if (good !== this.good) this.since_s = frame.time_s;
    this.good = good;
    const lasted_s = frame.time_s - this.since_s;

    if (!good && lasted_s >= PROMPT_AFTER_S) this.fault = problem;
    if (good && lasted_s >= PROMPT_STAYS_S) this.fault = null;
    this.exposure.steer(frame, problem, lasted_s);
    if (!this.take && good && lasted_s >= START_S && this.exposure.isSettled) this.take = new Take(this.planned_s);
    this.pulse.add(frame, good);
    if (this.take) this.take.add(frame, good);
  }
}
