// What several charts draw alike: the time axis, beats by their label, and episodes as bands.

import { axis, colour } from "../site/plot.js";
import { look } from "./format.js";
import { sinceMidnight, tick } from "./time.js";

const STEPS_S = [0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const TICK_PX = 76;
const ALWAYS_ON_SCALE_MS = 1600; // such as the slow beats just before fast AF
const SCALES = { circle: 0.7, diamond: 1, star: 1, x: 1 }; // normal beats recede, and premature ones stand out

/** The values within a range that, with `offset` added, are whole multiples of the step. */
export function multiples(step, [least, most], offset = 0) {
  const values = [];
  for (let count = Math.ceil((least + offset) / step); count * step - offset <= most; count++) values.push(count * step - offset);
  return values;
}

export function timeAxis([start_s, end_s], width_px, rest = {}) {
  const apart_px = Math.max(TICK_PX, width_px / 12);
  const step_s = STEPS_S.find((step) => (step / (end_s - start_s)) * width_px >= apart_px) ?? STEPS_S.at(-1);
  const tickvals = multiples(step_s, [start_s, end_s], sinceMidnight(0));
  const ticktext = tickvals.map((time_s) => tick(time_s, step_s));
  return axis({ range: [start_s, end_s], tickvals, ticktext, tickangle: 0, ticklabeloverflow: "hide past div", ...rest });
}

/** The server's parallel lists as one object for each point. */
export function rows(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, index) => Object.fromEntries(names.map((name) => [name, columns[name][index]])));
}

/** Markers shrink as they crowd. */
export const markerSize = (count) => (count > 600 ? 3 : count > 150 ? 5 : 8);

/** One trace of markers for each label; hollow for a beat that raised no pulse. `customdata` is the beat's time. */
export function beatTraces(beats, { x, y, text, size = markerSize(beats.length) }) {
  const groups = new Map();
  for (const beat of beats) {
    const key = `${beat.label} ${Boolean(beat.pulseless)}`;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(beat);
  }
  return [...groups.values()].map((group) => {
    const { tone, symbol, word } = look(group[0].label);
    const hollow = group[0].pulseless;
    return {
      name: word,
      mode: "markers",
      x: group.map(x),
      y: group.map(y),
      customdata: group.map((beat) => beat.time_s),
      ...(text ? { text: group.map(text), hoverinfo: "text" } : { hoverinfo: "skip" }),
      marker: {
        color: colour(tone),
        symbol: hollow ? `${symbol}-open` : symbol,
        size: size * (SCALES[symbol] ?? 1.2),
        line: { width: hollow ? 1.5 : 0 },
      },
    };
  });
}

/** A line through points, broken before each that is not `joined`. */
export function brokenLine(points, x, y, line) {
  const along = (value) => points.flatMap((point) => (point.joined ? [value(point)] : [null, value(point)]));
  return { mode: "lines", x: along(x), y: along(y), line, hoverinfo: "skip" };
}

/** Rings round some points. */
export function rings(points, x, y) {
  const marker = { symbol: "circle-open", size: 13, color: colour("text"), line: { width: 1.2 } };
  return { name: "brushed", mode: "markers", x: points.map(x), y: points.map(y), marker, hoverinfo: "skip" };
}

/** All the spans of one kind as one filled trace: thousands of shapes would make Plotly crawl. */
export function band({ kind, spans }, [low, high], opacity, rest = {}) {
  const { tone, word } = look(kind);
  return {
    name: word,
    mode: "lines",
    x: spans.flatMap(([start_s, end_s]) => [start_s, start_s, end_s, end_s, start_s, null]),
    y: spans.flatMap(() => [low, high, high, low, low, null]),
    fill: "toself",
    fillcolor: colour(tone, opacity),
    line: { width: 0 },
    hoverinfo: "skip",
    ...rest,
  };
}

/** From the least to the greatest value, at least `shortest` long, with shares of that added below and above. */
export function extent(values, shortest, below, above = below) {
  const known = values.filter((value) => value !== null);
  const [least, most] = known.length ? [Math.min(...known), Math.max(...known)] : [shortest, shortest];
  const length = Math.max(most - least, shortest);
  const middle = (least + most) / 2;
  return [middle - length * (0.5 + below), middle + length * (0.5 + above)];
}

export function quantile(values, share) {
  const known = values.filter((value) => value !== null).sort((a, b) => a - b);
  return known[Math.floor(share * (known.length - 1))];
}

/** The intervals that set a chart's scale. A pause is left out, since it would flatten the rest; a dropped beat is not. */
export function usualIntervals(intervals_ms) {
  const longest_ms = Math.max(ALWAYS_ON_SCALE_MS, 2.2 * quantile(intervals_ms, 0.5), 1.3 * quantile(intervals_ms, 0.85));
  return intervals_ms.filter((interval_ms) => interval_ms !== null && interval_ms <= longest_ms);
}

/** Where to draw a value so that one beyond the scale sits just inside its edge. */
export function pinned(value, [low, high]) {
  const inset = 0.04 * (high - low);
  return Math.min(Math.max(value, low + inset), high - inset);
}
