// Moments within the recording: the time of day where its start is known, and otherwise the time elapsed.

import { duration_s, root, state } from "./store.js";

const DAY_S = 86400;
const UNITS_S = { h: 3600, m: 60, s: 1 };
const CALENDAR = new Intl.DateTimeFormat("en-GB", {
  timeZone: root.dataset.timeZone,
  weekday: "short",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  hourCycle: "h23",
});

export const startIsKnown = () => state.start_ms !== null;

/** What the clinic's clock and calendar showed at a moment. */
function onTheWall(time_s) {
  const at_ms = Math.round(state.start_ms + 1000 * time_s);
  const parts = Object.fromEntries(CALENDAR.formatToParts(at_ms).map(({ type, value }) => [type, value]));
  return { ...parts, fraction: (at_ms % 1000) / 1000 };
}

/** The seconds since midnight at a moment. Where the start is not known, the recording starts at midnight. */
export function sinceMidnight(time_s) {
  if (!startIsKnown()) return time_s;
  const { hour, minute, second, fraction } = onTheWall(time_s);
  return 3600 * hour + 60 * minute + Number(second) + fraction;
}

/** For example +42s, +18m 42.5s or +3h. It must never look like a clock. */
function elapsed(time_s, decimals) {
  const scale = 10 ** decimals;
  const total_s = (decimals ? Math.round : Math.floor)(Math.max(time_s, 0) * scale) / scale;
  const counts = { h: Math.floor(total_s / 3600), m: Math.floor(total_s / 60) % 60, s: (total_s % 60).toFixed(decimals) };
  const parts = Object.entries(counts).filter(([, count]) => Number(count));
  return `+${parts.map(([unit, count]) => count + unit).join(" ") || "0s"}`;
}

function timeOfDay(time_s, decimals) {
  const rounding_s = decimals ? 0.5 / 10 ** decimals : 0;
  const { hour, minute, second, fraction } = onTheWall(time_s + rounding_s);
  return `${hour}:${minute}:${second}${decimals ? fraction.toFixed(3).slice(1, decimals + 2) : ""}`;
}

/** For example 18:42:05, with the weekday if the recording lasts over a day, or else +18m 42s. */
export function moment(time_s, decimals = 0) {
  if (!startIsKnown()) return elapsed(time_s, decimals);
  return duration_s > DAY_S ? `${onTheWall(time_s).weekday} ${timeOfDay(time_s, decimals)}` : timeOfDay(time_s, decimals);
}

export function span([start_s, end_s], decimals = 0) {
  if (!startIsKnown()) return `${moment(start_s, decimals)} to ${moment(end_s, decimals)}`;
  const sameDay = onTheWall(start_s).weekday === onTheWall(end_s).weekday;
  return `${moment(start_s, decimals)}–${(sameDay ? timeOfDay : moment)(end_s, decimals)}`;
}

/** The label of a tick, among others that are `step_s` apart. */
export function tick(time_s, step_s) {
  const decimals = step_s < 1 ? 1 : 0;
  if (!startIsKnown()) return elapsed(time_s, decimals);
  if (step_s < 60) return timeOfDay(time_s, decimals);
  const { weekday, hour, minute } = onTheWall(time_s);
  return hour === "00" && minute === "00" ? `${weekday} 00:00` : `${hour}:${minute}`;
}

function parseElapsed(text) {
  if (/^\+?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (!/^\+?(\d+(\.\d+)?(h|min|m|s))+$/.test(text)) return NaN;
  return [...text.matchAll(/([\d.]+)([hms])/g)].reduce((sum, [, count, unit]) => sum + count * UNITS_S[unit], 0);
}

/** Of the days on which the recording passes that time, the one nearest to `near_s`. */
function parseTimeOfDay(text, near_s) {
  const [, weekday, hour, minute, second = 0] = text.match(/^([a-z]{3})?([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/) ?? [];
  if (hour === undefined || !startIsKnown()) return NaN;
  const wanted_s = 3600 * hour + 60 * minute + Number(second);
  const candidates = [];
  for (let guess_s = wanted_s - sinceMidnight(0); guess_s < duration_s + DAY_S; guess_s += DAY_S) {
    // The clocks may have gone forward or back since the start.
    const off_s = wanted_s - sinceMidnight(guess_s);
    const time_s = guess_s + off_s - DAY_S * Math.round(off_s / DAY_S);
    if (!weekday || onTheWall(time_s).weekday.toLowerCase() === weekday) candidates.push(time_s);
  }
  const outside = (time_s) => Math.max(-time_s, time_s - duration_s, 0);
  return candidates.sort((a, b) => outside(a) - outside(b) || Math.abs(a - near_s) - Math.abs(b - near_s))[0] ?? NaN;
}

/** The seconds in what `moment` wrote or a person typed. Throws, with examples, if it is not a moment of the recording. */
export function parseMoment(typed, near_s = state.view[0]) {
  const text = typed.toLowerCase().replaceAll(" ", "").replace(",", ".");
  const time_s = text.includes(":") ? parseTimeOfDay(text, near_s) : parseElapsed(text);
  // A field shows hundredths, which may round either end of the recording outwards.
  if (time_s >= -0.01 && time_s <= duration_s + 0.01) return Math.min(Math.max(time_s, 0), duration_s);
  throw new Error(`Write a time within the recording, from ${moment(0)} to ${moment(duration_s)}.`);
}
