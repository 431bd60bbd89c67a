// The last few seconds of a series, and the statistics that the live checks take of it.

export class Recent {
  constructor(span_s) {
    this.span_s = span_s;
    this.times_s = [];
    this.values = [];
  }

  add(time_s, value) {
    this.times_s.push(time_s);
    this.values.push(value);
    while (time_s - this.times_s[0] > this.span_s) {
      this.times_s.shift();
      this.values.shift();
    }
  }

  /** The time from the oldest value to the newest. */
  get held_s() {
    return this.times_s.length ? this.times_s[this.times_s.length - 1] - this.times_s[0] : 0;
  }

  get mean() {
    return this.values.reduce((sum, value) => sum + value, 0) / this.values.length;
  }

  get range() {
    return Math.max(...this.values) - Math.min(...this.values);
  }

  quantile(share) {
    const sorted = this.values.slice().sort((a, b) => a - b);
    return sorted[Math.floor(share * (sorted.length - 1))];
  }
}
