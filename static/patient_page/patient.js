// The trends over a patient's recordings, and choosing two to compare.

import { axis, colour, draw, label, listen, onRestyle } from "../site/plot.js";
import { embedded, fillKey, marker } from "./marks.js";

const SYMPTOM_CHARACTERS = 70;
const DAY_MS = 86_400_000;
const DATE_FORMATS = [
  { dtickrange: [null, DAY_MS - 1], value: "%H:%M\n%-d %b %Y" },
  { dtickrange: [DAY_MS, null], value: "%-d %b\n%Y" },
];
const points = embedded("trend-points");
const chart = document.getElementById("trends");
const findings = [...new Set(points.map((point) => point.finding))].sort();
const byFinding = findings.map((finding) => [finding, points.filter((point) => point.finding === finding)]);
const highest = (field) => points.reduce((most, point) => Math.max(most, point[field] ?? 0), 0);

const ROWS = [
  { field: "heart_rate_bpm", title: "Heart rate, bpm", domain: [0.62, 0.82], format: ".0f", range: [30, Math.max(130, 1.15 * highest("heart_rate_bpm"))] },
  { field: "af_burden", title: "Possible AF burden", domain: [0.38, 0.54], format: ".0%", range: [-0.12, 1.12], dtick: 0.5 },
  { field: "premature_burden", title: "Premature beats", domain: [0.14, 0.3], format: ".0%", range: [-0.12, 1.2].map((end) => end * Math.max(0.1, highest("premature_burden"))) },
];

/** Plotly reads tags in text, and a patient's words must stay words. */
function plain(text) {
  const short = text.length > SYMPTOM_CHARACTERS ? `${text.slice(0, SYMPTOM_CHARACTERS)}…` : text;
  return short.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function series(shown, y, yaxis, rest) {
  const text = shown.map((point) => `${point.when}<br>${point.title}, ${point.review}<br>${plain(point.symptoms)}`);
  return { x: shown.map((point) => point.time), y: shown.map(y), yaxis, text, customdata: shown.map((point) => point.page), mode: "markers", ...rest };
}

async function drawTrends() {
  const size = points.length > 60 ? 6 : 10;
  const traces = [];
  const layout = { margin: { l: 42, r: 8, t: 0, b: 38 }, annotations: [], dragmode: false };
  ROWS.forEach(({ field, title, domain, format, ...scale }, row) => {
    const number = row ? row + 1 : "";
    layout[`yaxis${number}`] = axis({ domain, tickformat: format, nticks: 4, fixedrange: true, ...scale });
    layout.annotations.push(heading(title, domain[1]));
    // No line joins the points, since nothing is known of the time between two recordings.
    for (const [finding, shown] of byFinding) {
      const hovertemplate = `<b>${title}: %{y:${format}}</b><br>%{text}<extra></extra>`;
      traces.push(series(shown, (point) => point[field], `y${number}`, { marker: marker(finding, size), hovertemplate }));
    }
  });
  const felt = points.filter((point) => point.symptoms);
  traces.push(series(felt, () => 0, "y4", { marker: { color: colour("text"), symbol: "cross", size }, hoverinfo: "text" }));
  layout.yaxis4 = { domain: [0, 0.06], visible: false, fixedrange: true, range: [-1, 1] };
  layout.yaxis5 = { ...layout.yaxis4, domain: [0.89, 0.95] };
  traces.push(...byFinding.map(([finding, shown]) => series(shown, () => 0, "y5", { marker: marker(finding, size), hoverinfo: "text" })));
  const nticks = Math.round(chart.clientWidth / 90);
  layout.xaxis = axis({ type: "date", anchor: "free", position: 0, nticks, tickangle: 0, tickformatstops: DATE_FORMATS, fixedrange: true });
  layout.annotations.push(heading("Result", 0.95));
  layout.annotations.push(heading(felt.length ? "Symptoms" : "Symptoms: none given", 0.06));
  await draw(chart, traces, layout);
  listen(chart, "plotly_click", (event) => location.assign(event.points[0].customdata));
}

function heading(text, y) {
  return label(text, { x: 0, y, xanchor: "left", yanchor: "bottom", font: { color: colour("text"), size: 12 } });
}

/** Ticking a third recording unticks the one that was ticked first. */
function keepTwoTicked(form) {
  let ticked = [];
  const update = (event) => {
    ticked = [...new Set([...ticked, ...form.querySelectorAll(":checked")])].filter((box) => box.checked);
    if (event && ticked.length > 2) ticked.shift().checked = false;
    form.querySelector("button").disabled = ticked.length !== 2;
    form.querySelector("button").classList.toggle("primary", ticked.length === 2);
    document.getElementById("ticked").textContent = ["Tick two", "Tick one more"][ticked.length] ?? "";
  };
  form.addEventListener("change", update);
  addEventListener("pageshow", update);
  update();
}

keepTwoTicked(document.getElementById("timeline"));
fillKey(document.getElementById("trend-key"), findings);
drawTrends();
onRestyle(chart, drawTrends);
