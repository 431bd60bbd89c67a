// The check page: tries each camera, makes a short recording as a patient would, and sums it up. It sends nothing.

import { isInsideApp, NoCamera, obstacle } from "./camera.js";
import { Lenses, listCameras } from "./lenses.js";
import { LIMITS } from "./limits.js";
import { record } from "./record.js";
import { action, byId, copy, show } from "./screens.js";

const TAKE_S = 20;
const CLEAN_ENOUGH = 0.8;

const OBSTACLES = {
  insecure: "the address is not HTTPS",
  old: "the browser cannot give each frame's time",
  permission: "the page was not allowed to use it",
  missing: "none was found",
  busy: "it did not start",
};
const EXPOSURES = {
  held: "held",
  harmful: "automatic, because holding it spoilt the picture",
  unavailable: "automatic, because it cannot be held",
};

const yesNo = (value) => (value ? "yes" : "no");
const percent = (share) => `${Math.round(100 * share)}%`;

function describeBrowser() {
  return [
    `Browser: ${navigator.userAgent}`,
    `Inside another app: ${yesNo(isInsideApp())}`,
    `Can keep the screen on: ${yesNo(navigator.wakeLock)}`,
  ];
}

async function describeCameras() {
  const lenses = new Lenses(byId("preview"));
  const lines = [];
  try {
    await lenses.tryToOpen(null);
    for (const device of await listCameras()) {
      if (await lenses.tryToOpen(device)) await lenses.camera.lightTorch();
      const found = lenses.camera ? (lenses.camera.lit ? "torch" : "no torch") : "does not start";
      lines.push(`- ${device.label}: ${found}`);
    }
  } finally {
    lenses.close();
  }
  return [`Cameras: ${lines.length}`, ...lines];
}

function describeSignal({ take, pulse, prompt }) {
  if (!take) return [`Signal: no fingertip was found (${prompt || "stopped"})`];
  const mean = (column) => take.rows.reduce((sum, row) => sum + row[column], 0) / take.rows.length;
  return [
    `Red, green, blue: ${[1, 2, 3].map((column) => mean(column).toFixed(0)).join(", ")} of 255`,
    `Lens covered: ${percent(mean(4))}`,
    `Clean: ${take.clean_s.toFixed(0)} s of ${take.elapsed_s.toFixed(0)} s`,
    `Pulse: ${pulse.rate_bpm ? `${pulse.rate_bpm.toFixed(0)} a minute` : "none found"}`,
  ];
}

function grade({ ending, camera, guide: { take, pulse, checks } }) {
  if (ending === "stopped" || ending === "interrupted") return "unfinished";
  if (!take || !pulse.rate_bpm || take.clean_s < CLEAN_ENOUGH * TAKE_S) return "fails";
  return camera.lit && !checks.wantsLight ? "works" : "needs-lamp";
}

/** Resolves to how the phone did, and the summary's lines. */
async function check() {
  if (obstacle()) throw new NoCamera(obstacle());
  show("opening");
  const cameras = await describeCameras();
  const attempt = await record(TAKE_S);
  const { camera, guide } = attempt;
  const rate = guide.checks.rate_hz ? guide.checks.rate_hz.toFixed(0) : "unknown";
  const lines = [
    `Camera used: ${camera.label}`,
    `Torch: ${camera.lit ? "on" : "none"}`,
    `Frames a second: ${rate} (${LIMITS.wanted_rate_hz} wanted, ${LIMITS.lowest_rate_hz} needed)`,
    `Exposure: ${EXPOSURES[guide.exposure.state] || "not tried"}`,
  ];
  return [grade(attempt), [...lines, ...describeSignal(guide), ...cameras]];
}

async function main() {
  byId("copy-summary").onclick = ({ target }) => copy(byId("summary").textContent, target);
  for (let screen = show("check"); ; ) {
    await action(screen);
    const [result, lines] = await check().catch((error) => [
      "fails",
      [`The camera cannot be used: ${OBSTACLES[error.reason] || error}`],
    ]);
    screen = show("checked", result);
    const heading = screen.querySelector("h1:not([hidden])").textContent;
    byId("summary").textContent = [heading, ...lines, ...describeBrowser()].join("\n");
  }
}

main();
