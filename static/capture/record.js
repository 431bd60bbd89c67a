// Makes one recording with the camera, and gives the camera back whatever happens.

import { keepAwake } from "./awake.js";
import { Camera, NoCamera } from "./camera.js";
import { now_ms } from "./clinic.js";
import { pictureMeter } from "./frame.js";
import { Guide } from "./guide.js";
import { LiveScreen } from "./live.js";
import { action, byId, show } from "./screens.js";

// With no frame for this long, a call or the lock screen has taken the camera.
const STALLED_S = 10;

// A verdict needs 30 s of pulse. An interrupted take with more may hold the very episode that was felt.
const WORTH_SENDING_S = 35;

/**
 * Resolves to `{ ending, recording }`. It ends "finished", "interrupted", "stopped" or "stuck", and `recording` is
 * `{ csv, started_ms }` if there is enough to send. Throws NoCamera.
 */
export async function record(planned_s) {
  show("opening");
  const camera = await Camera.open(byId("preview"));
  const awake = await keepAwake();
  const guide = new Guide(camera, planned_s);
  const onMotion = ({ acceleration }) => acceleration && guide.checks.feel(acceleration);
  window.addEventListener("devicemotion", onMotion);
  try {
    const lit = await camera.lightTorch();
    const live = new LiveScreen([lit ? "" : "no-torch", awake.held ? "" : "no-wake-lock"]);
    return await Promise.race([follow(camera, guide, live), action(live.screen).then((ending) => ({ ending }))]);
  } finally {
    window.removeEventListener("devicemotion", onMotion);
    camera.close();
    awake.release();
  }
}

function follow(camera, guide, live) {
  const measure = pictureMeter();
  return new Promise((resolve, reject) => {
    let started_ms;
    const end = (ending) => {
      const enough = ending === "finished" || (guide.take && guide.take.clean_s >= WORTH_SENDING_S);
      resolve({ ending, recording: enough ? { csv: guide.take.toCsv(), started_ms } : null });
    };
    const stall = () => (guide.time_s > -Infinity ? end("interrupted") : reject(new NoCamera("busy")));
    let timer = setTimeout(stall, 1000 * STALLED_S);
    camera.watch((picture, time_s) => {
      clearTimeout(timer);
      // A sleeping phone's timers stand still, so the gap can show only when the frames come back.
      if (guide.take && time_s - guide.time_s > STALLED_S) return stall();
      timer = setTimeout(stall, 1000 * STALLED_S);
      guide.add(Object.assign(measure(picture), { time_s }));
      live.draw(guide);
      if (!guide.take) return;
      started_ms = started_ms || now_ms();
      if (guide.take.finished) end("finished");
    });
  });
}
