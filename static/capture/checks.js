// Says what is wrong with the picture, frame by frame, so that the person can put it right at once.
// These checks guide and set the recording's length. They discard nothing: the server judges every frame anew.

import { LIMITS } from "./limits.js";
import { Recent } from "./recent.js";

const MIN_COVERAGE = 0.8;
const MIN_BRIGHTNESS = 25; // of the brightest colour, out of 255
const MIN_UNCLIPPED = 0.1; // one colour is enough: under a torch, green is often at zero and red partly clipped

const RATE_OVER_S = 2;
const FEWEST_STEPS = 5; // before the frame rate is judged

// Movement is judged by the size of a swing in brightness and never by its timing, so that no rhythm can cause it.
// The largest pulses of AF, and those after a premature beat, reach about twice the usual swing.
const SWING_S = 1;
const USUAL_S = 40;
const LEARN_S = 3;
const TIMES_USUAL = 3.5;
const NEVER_MOVEMENT = 0.04; // a swing under this share of the brightness, whatever is usual
const ALWAYS_MOVEMENT = 0.25; // and over this one, for a hand that was never still

const MAX_ACCELERATION_M_S2 = 1.5; // without gravity
const SHAKE_LASTS_S = 0.7;

function lightProblem({ colours, coverage, unclipped }) {
  const brightness = Math.max(...colours);
  if (brightness < MIN_BRIGHTNESS) return "dark";
  if (unclipped < MIN_UNCLIPPED) return "clipped";
  return coverage < MIN_COVERAGE ? "uncovered" : null;
}

export class Checks {
  constructor() {
    this.brightness = new Recent(SWING_S);
    this.swings = new Recent(USUAL_S);
    this.steps_s = new Recent(RATE_OVER_S);
    this.time_s = null;
    this.rate_hz = null;
    this.shaken = false;
    this.shakenUntil_s = -Infinity;
  }

  /** A camera slows down in dim light, to gather more of it for each frame. */
  get wantsLight() {
    return this.isSlowerThan(LIMITS.wanted_rate_hz);
  }

  isSlowerThan(rate_hz) {
    return this.rate_hz !== null && this.rate_hz < rate_hz;
  }

  /** Takes a reading of the phone's motion sensor, where the browser gives one. */
  feel({ x, y, z }) {
    if (Math.hypot(x, y, z) > MAX_ACCELERATION_M_S2) this.shaken = true;
  }

  /** "dark", "clipped", "uncovered", "slow", "moving", or null for a good frame. */
  problem(frame) {
    this.measureRate(frame);
    if (this.shaken) this.shakenUntil_s = frame.time_s + SHAKE_LASTS_S;
    this.shaken = false;
    const light = lightProblem(frame);
    if (light) {
      this.brightness = new Recent(SWING_S);
      return light;
    }
    if (this.isSlowerThan(LIMITS.lowest_rate_hz)) return "slow";
    return this.swingsWidely(frame) || frame.time_s < this.shakenUntil_s ? "moving" : null;
  }

  /** By the median step, so that one late frame changes nothing. */
  measureRate({ time_s }) {
    if (this.time_s !== null) this.steps_s.add(time_s, time_s - this.time_s);
    this.time_s = time_s;
    if (this.steps_s.values.length >= FEWEST_STEPS || this.steps_s.held_s >= RATE_OVER_S / 2) {
      this.rate_hz = 1 / this.steps_s.quantile(0.5);
    }
  }

  swingsWidely({ time_s, colours }) {
    this.brightness.add(time_s, colours[0] + colours[1] + colours[2]);
    const swing = this.brightness.range / this.brightness.mean;
    this.swings.add(time_s, swing);
    if (swing > ALWAYS_MOVEMENT) return true;
    if (swing < NEVER_MOVEMENT || this.swings.held_s < LEARN_S) return false;
    // Above the median, because at a slow rate many seconds hold no beat.
    return swing > TIMES_USUAL * this.swings.quantile(0.6);
  }
}
