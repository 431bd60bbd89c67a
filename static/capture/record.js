// Makes one recording with the camera, and gives the camera back whatever happens.

import { keepAwake } from "./awake.js";
import { NoCamera } from "./camera.js";
import { now_ms } from "./clinic.js";
import { pictureMeter } from "./frame.js";
import { Guide } from "./guide.js";
import { Lenses } from "./lenses.js";
import { LIMITS } from "./limits.js";
import { LiveScreen } from "./live.js";
import { action, byId, setText, show } from "./screens.js";

// With no frame for this long, a call or the lock screen has taken the camera.
const STALLED_S = 10;

/**
 * Resolves to `{ ending, recording, camera, guide }`. It ends "finished", "interrupted", "stopped" or "stuck", and
 * `recording` is `{ csv, started_ms }` if there is enough to send. Throws NoCamera.
 */
export async function record(planned_s) {
  const lenses = new Lenses(byId("preview"));
  const awake = await keepAwake();
  try {
    show("opening");
    await lenses.openBest();
    for (;;) {
      const attempt = await recordWith(lenses, planned_s, awake.held);
      if (attempt.ending === "finished") lenses.remember();
      if (attempt.ending !== "another-camera") return attempt;
      show("opening");
      await lenses.openNext();
    }
  } finally {
    lenses.close();
    awake.release();
  }
}

async function recordWith({ camera, rear }, planned_s, staysAwake) {
  const guide = new Guide(camera, planned_s);
  const place = rear.findIndex(({ label }) => label === camera.label);
  setText("camera-number", `(${place + 1}/${rear.length})`);
  const live = new LiveScreen([!camera.lit && "no-torch", !staysAwake && "no-wake-lock", rear.length > 1 && "several"]);
  const onMotion = ({ acceleration }) => acceleration && guide.checks.feel(acceleration);
  window.addEventListener("devicemotion", onMotion);
  try {
    const pressed = action(live.screen).then((ending) => ({ ending }));
    return Object.assign({ camera, guide }, await Promise.race([follow(camera, guide, live), pressed]));
  } finally {
    window.removeEventListener("devicemotion", onMotion);
  }
}

function follow(camera, guide, live) {
  const measure = pictureMeter();
  return new Promise((resolve, reject) => {
    let started_ms;
    const end = (ending) => {
      const enough = ending === "finished" || (guide.take && guide.take.clean_s >= LIMITS.worth_sending_s);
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
