// Leads from an open camera to a finished take: waits for the finger, holds the exposure, records.

import { Checks } from "./checks.js";
import { LivePulse } from "./pulse.js";
import { Take } from "./take.js";

const SETTLE_S = 1.5; // for the camera to find its exposure on the finger
const START_S = 3; // of good frames in a row, after which the recording starts by itself
const RELEASE_S = 1; // of bad light, after which a held exposure is given back to the camera
const HARMED_WITHIN_S = 3; // bad light this soon after holding the exposure is put down to the hold
const PROMPT_AFTER_S = 0.2; // so that one odd frame does not flash a prompt
const PROMPT_STAYS_S = 1.5; // so that a prompt can be read

export class Guide {
  constructor(camera, planned_s) {
    this.camera = camera;
    this.planned_s = planned_s;
    this.checks = new Checks();
    this.pulse = new LivePulse();
    this.take = null;
    this.prompt = null;
    this.exposure = "free"; // then "held", or "automatic" where it cannot be held or holding it did harm
    this.time_s = -Infinity;
    this.good = null;
  }

  add(frame) {
    if (!(frame.time_s > this.time_s)) return;
    this.time_s = frame.time_s;
    const problem = this.checks.problem(frame);
    const good = problem === null;
    if (good !== this.good) this.since_s = frame.time_s;
    this.good = good;
    const lasted_s = frame.time_s - this.since_s;

    if (!good && lasted_s >= PROMPT_AFTER_S) this.prompt = problem;
    if (good && lasted_s >= PROMPT_STAYS_S) this.prompt = null;
    this.steerExposure(problem, lasted_s);
    if (!this.take && good && lasted_s >= START_S) this.take = new Take(this.planned_s);
    this.pulse.add(frame, good);
    if (this.take) this.take.add(frame, good);
  }

  async steerExposure(problem, lasted_s) {
    if (this.exposure === "free" && problem === null && lasted_s >= SETTLE_S) {
      this.exposure = "held";
      this.held_s = this.time_s;
      if (!(await this.camera.holdExposure())) this.exposure = "automatic";
    } else if (this.exposure === "held" && (problem === "dark" || problem === "clipped") && lasted_s >= RELEASE_S) {
      // Some cameras jump to an exposure of their own when told to hold it.
      this.exposure = this.since_s - this.held_s < HARMED_WITHIN_S ? "automatic" : "free";
      await this.camera.releaseExposure();
    }
  }
}
