// Times and words as afweb.wording writes them.

const WORDS = JSON.parse(document.getElementById("wording")?.textContent ?? "{}");

/** A kind's or label's `word`, `tone` and Plotly `symbol`. */
export const look = (key) => WORDS[key];

/** A moment within a recording: 0:12, 14:05.3 or 3:14:05. */
export function clock(time_s, decimals = 0) {
  const scale = 10 ** decimals;
  const total_s = (decimals ? Math.round : Math.floor)(Math.max(time_s, 0) * scale) / scale;
  const seconds = (total_s % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  const minutes = Math.floor(total_s / 60) % 60;
  const hours = Math.floor(total_s / 3600);
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${seconds}` : `${minutes}:${seconds}`;
}

/** The seconds in what `clock` wrote or a person typed; NaN if it is not a time. */
export function parseClock(text) {
  const time = text.trim().replace(",", ".");
  return /^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(time) ? time.split(":").reduce((sum, part) => 60 * sum + Number(part), 0) : NaN;
}

export const span = ([start_s, end_s], decimals = 0) => `${clock(start_s, decimals)}–${clock(end_s, decimals)}`;

export function duration(length_s) {
  if (length_s < 10) return `${Number(length_s.toFixed(1))} s`;
  const whole_s = Math.round(length_s);
  const [hours, minutes, seconds] = [Math.floor(whole_s / 3600), Math.floor(whole_s / 60) % 60, whole_s % 60];
  const parts = hours ? [[hours, "h"], [minutes, "min"]] : [[minutes, "min"], [seconds, "s"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ");
}

/** An interval with the rate that it means: 812 ms · 74 bpm. */
export const interval = (length_ms) => `${Math.round(length_ms)} ms · ${Math.round(60000 / length_ms)} bpm`;
