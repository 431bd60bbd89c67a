// The pulse and heart rate that are shown while recording. No result is taken from them.

import { Recent } from "./recent.js";

const SMOOTH_S = 0.04;
const BASELINE_S = 0.5;
const POWER_S = 3;
const NOISE_FLOOR = 1e-3; // keeps a colour that is stuck at zero from seeming free of noise
const SWITCH_RATIO = 1.5; // another colour must be this much clearer to take over

export const SHOWN_S = 5;
const UPSTROKE_SHARE = 0.4; // of the steepest recent slopes
const MIN_INTERVAL_S = 0.28;
const MAX_INTERVAL_S = 2.5;
const RATE_OVER_S = 12;
const MIN_INTERVALS = 4;

const follow = (value, target, step_s, lag_s) => value + (target - value) * (1 - Math.exp(-step_s / lag_s));

/** One colour, band-passed and turned so that a beat, which darkens the picture, points up. */
class Channel {
  constructor(level) {
    this.power = 0;
    this.noise = 0;
    this.restart(level);
  }

  restart(level) {
    this.levels = [level, level];
    this.once = this.twice = this.baseline = level;
    this.value = this.slope = 0;
  }

  add(level, step_s) {
    this.once = follow(this.once, level, step_s, SMOOTH_S);
    this.twice = follow(this.twice, this.once, step_s, SMOOTH_S);
    this.baseline = follow(this.baseline, this.twice, step_s, BASELINE_S);
    const value = this.baseline - this.twice;
    this.slope = (value - this.value) / step_s;
    this.value = value;

    const jitter = level - 2 * this.levels[1] + this.levels[0];
    this.levels = [this.levels[1], level];
    this.power = follow(this.power, value ** 2, step_s, POWER_S);
    this.noise = follow(this.noise, jitter ** 2, step_s, POWER_S);
  }

  get clarity() {
    return this.power / (this.noise + NOISE_FLOOR);
  }
}

export class LivePulse {
  constructor() {
    this.channels = null;
    this.wave = new Recent(SHOWN_S);
    this.intervals_s = new Recent(RATE_OVER_S);
    this.broken = true;
  }

  /** Follows a good frame. A spoilt one breaks the wave, and no interval is taken across the break. */
  add({ time_s, colours }, good) {
    if (!good) {
      this.broken = true;
      this.wave.add(time_s, NaN);
    } else if (this.broken || time_s - this.time_s > MAX_INTERVAL_S) {
      this.restart(time_s, colours);
    } else {
      this.channels.forEach((channel, colour) => channel.add(colours[colour], time_s - this.time_s));
      const clearest = this.channels.reduce((a, b) => (b.clarity > a.clarity ? b : a));
      if (clearest.clarity > SWITCH_RATIO * this.channel.clarity) this.choose(clearest);
      this.wave.add(time_s, this.channel.value);
      this.findBeat(time_s, this.channel.slope);
    }
    this.time_s = time_s;
  }

  /** The mean rate of the last beats, or null while there are too few. */
  get rate_bpm() {
    const { values, times_s } = this.intervals_s;
    const fresh = this.time_s - times_s[times_s.length - 1] < SHOWN_S;
    return fresh && values.length >= MIN_INTERVALS ? 60 / this.intervals_s.mean : null;
  }

  restart(time_s, colours) {
    this.channels = this.channels || colours.map((level) => new Channel(level));
    this.channels.forEach((channel, colour) => channel.restart(colours[colour]));
    this.choose(this.channel || this.channels[0]);
    this.wave.add(time_s, NaN);
    this.broken = false;
  }

  choose(channel) {
    this.channel = channel;
    this.slopes = new Recent(SHOWN_S);
    this.beat_s = -Infinity;
    this.rising = true;
  }

  findBeat(time_s, slope) {
    this.slopes.add(time_s, slope);
    if (slope < 0) this.rising = false;
    if (this.rising || slope <= UPSTROKE_SHARE * this.slopes.quantile(0.97)) return;
    this.rising = true;
    const interval_s = time_s - this.beat_s;
    // Until a whole beat has been seen, any ripple is the steepest.
    if (interval_s < MIN_INTERVAL_S || this.slopes.held_s < 1) return;
    if (interval_s <= MAX_INTERVAL_S) this.intervals_s.add(time_s, interval_s);
    this.beat_s = time_s;
  }
}
