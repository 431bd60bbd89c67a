// Two recordings' charts, on the same scale of intervals so that the eye can compare them.

import { axis, colour, draw, label, onRestyle } from "../site/plot.js";
import { embedded, fillKey, marker } from "./marks.js";

const LONGEST_AXIS_MS = 4000;
const sides = embedded("charts");
const cards = document.querySelectorAll(".side");
const intervals = sides.flatMap((side) => Object.values(side.tachogram).flatMap((series) => series.y));
const range = [Math.min(400, ...intervals) - 60, Math.min(Math.max(1200, ...intervals), LONGEST_AXIS_MS) + 60];
const fixed = (options) => axis({ fixedrange: true, ...options });

function scatter(byLabel, xScale, xLimit) {
  const count = Object.values(byLabel).reduce((sum, series) => sum + series.x.length, 0);
  return Object.entries(byLabel).map(([key, { x, y }]) => ({
    x: x.map((value) => Math.min(value, xLimit) / xScale),
    y: y.map((value) => Math.min(value, LONGEST_AXIS_MS)),
    mode: "markers",
    marker: marker(key, count > 1500 ? 2.5 : count > 400 ? 3.5 : 5),
  }));
}

function plot(element, title, traces, layout) {
  const heading = label(title, { x: 0, y: 1, xanchor: "left", yanchor: "bottom", font: { color: colour("text") } });
  const frame = { margin: { l: 40, r: 6, t: 22, b: 36 }, annotations: [heading] };
  return draw(element, traces, { ...frame, ...layout }, { staticPlot: true });
}

function drawStrip(element, { title, span_s, wave, time_s, label: labels }) {
  const beats = [...new Set(labels)].map((key) => {
    const x = time_s.filter((_, index) => labels[index] === key);
    return { x, y: x.map(() => 0), yaxis: "y2", mode: "markers", marker: marker(key, 7) };
  });
  const line = { color: colour("text"), width: 1.2 };
  const ticks = { x: time_s.flatMap((time) => [time, time, null]), y: time_s.flatMap(() => [0, 1, null]) };
  return plot(element, wave ? title : `${title}: beats, with no waveform`, [{ ...(wave ?? ticks), mode: "lines", line }, ...beats], {
    margin: { l: 40, r: 6, t: 22, b: 20 },
    xaxis: fixed({ range: span_s, tick0: span_s[0], dtick: 2, tickvals: [0, 2, 4, 6, 8].map((time) => span_s[0] + time), ticktext: ["0", "2", "4", "6", "8 s"] }),
    yaxis: { visible: false, domain: [0, 0.85] },
    yaxis2: { visible: false, domain: [0.85, 1] },
  });
}

function drawSide(side, card) {
  const [unit, scale] = side.duration_s > 7200 ? ["Hours", 3600] : side.duration_s > 300 ? ["Minutes", 60] : ["Seconds", 1];
  return Promise.all([
    drawStrip(card.querySelector(".strip"), side.strip),
    plot(card.querySelector(".tachogram"), "Intervals, ms", scatter(side.tachogram, scale, Infinity), {
      xaxis: fixed({ title: unit, range: [0, side.duration_s / scale] }),
      yaxis: fixed({ range }),
    }),
    plot(card.querySelector(".poincare"), "Poincaré plot", scatter(side.poincare, 1, LONGEST_AXIS_MS), {
      xaxis: fixed({ title: "The interval before, ms", range, constrain: "domain", constraintoward: "left", tickangle: 0 }),
      yaxis: fixed({ range, scaleanchor: "x", constrain: "domain", constraintoward: "top" }),
    }),
  ]);
}

const drawAll = () => Promise.all(sides.map((side, index) => drawSide(side, cards[index])));
sides.forEach((side, index) => fillKey(cards[index].querySelector(".key"), Object.keys(side.tachogram)));
onRestyle(cards[0], drawAll);
await drawAll();
document.getElementById("comparison").dataset.drawn = "";
