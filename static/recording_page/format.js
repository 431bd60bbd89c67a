// Words, lengths and rates as afweb.wording writes them.

const WORDS = JSON.parse(document.getElementById("wording").textContent);
const FASTEST_INTERVAL_MS = 200; // calipers on anything shorter measure a wave, not a rate

/** A kind's or label's `word`, `tone` and Plotly `symbol`. */
export const look = (key) => WORDS[key];

export function duration(length_s) {
  if (length_s < 10) return `${Number(length_s.toFixed(1))} s`;
  const whole_s = Math.round(length_s);
  const [hours, minutes, seconds] = [Math.floor(whole_s / 3600), Math.floor(whole_s / 60) % 60, whole_s % 60];
  const parts = hours ? [[hours, "h"], [minutes, "min"]] : [[minutes, "min"], [seconds, "s"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ");
}

/** An interval with the rate that it means: 812 ms · 74 bpm. */
export function interval(length_ms) {
  const length = `${Math.round(length_ms)} ms`;
  return length_ms < FASTEST_INTERVAL_MS ? length : `${length} · ${Math.round(60000 / length_ms)} bpm`;
}
