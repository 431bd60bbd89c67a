// One recording: its frames, how much of it is clean, and when it is over.
// As in Chong 2016 it lasts the planned time, and then goes on until enough of it is clean.

import { LIMITS } from "./limits.js";

const CLEAN_SHARE = 0.9; // of the planned time
const LIMIT_TIMES_PLANNED = 2;
const MIN_STRETCH_S = 3; // a shorter clean stretch holds too few beats to show a rhythm

const HEADER = "time_s,red,green,blue,coverage,luma_gradient,green_patch,green_upper";

export class Take {
  constructor(planned_s) {
    this.planned_s = planned_s;
    this.rows = [];
    this.start_s = null;
    this.elapsed_s = 0;
    this.earlierClean_s = 0;
    this.stretch_s = 0;
  }

  add({ time_s, colours, coverage, luma_gradient, green_patch, green_upper }, good) {
    if (this.start_s === null) this.start_s = time_s;
    const step_s = time_s - this.start_s - this.elapsed_s;
    this.elapsed_s = time_s - this.start_s;
    if (good && step_s <= LIMITS.gap_s) {
      this.stretch_s += step_s;
    } else {
      this.earlierClean_s = this.clean_s;
      this.stretch_s = 0;
    }
    this.rows.push([this.elapsed_s, ...colours, coverage, luma_gradient, green_patch, green_upper]);
  }

  get clean_s() {
    return this.earlierClean_s + (this.stretch_s >= MIN_STRETCH_S ? this.stretch_s : 0);
  }

  /** The time still needed if all goes well from here. */
  get remaining_s() {
    const toPlanned_s = this.planned_s - this.elapsed_s;
    const lacking_s = CLEAN_SHARE * this.planned_s - this.clean_s;
    const uncounted_s = this.stretch_s < MIN_STRETCH_S ? this.stretch_s : 0;
    const toClean_s = lacking_s > 0 && uncounted_s ? Math.max(lacking_s, MIN_STRETCH_S) - uncounted_s : lacking_s;
    const toLimit_s = LIMIT_TIMES_PLANNED * this.planned_s - this.elapsed_s;
    return Math.max(0, Math.min(toLimit_s, Math.max(toPlanned_s, toClean_s)));
  }

  get finished() {
    return this.remaining_s === 0;
  }

  get extended() {
    return this.elapsed_s + this.remaining_s > this.planned_s + 1;
  }

  get progress() {
    return this.elapsed_s / (this.elapsed_s + this.remaining_s);
  }

  toCsv() {
    const lines = this.rows.map((row) => row.map((value, column) => value.toFixed(column ? 3 : 4)).join(","));
    return `${HEADER}\n${lines.join("\n")}\n`;
  }
}
