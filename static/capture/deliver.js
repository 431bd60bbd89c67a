// Gets a recording to the clinic, however many tries that takes, and finds out whether it was good enough.

import { isPassing, pause } from "./request.js";
import { keepAwake } from "./awake.js";
import { askOutcome, askPlan, sendRecording } from "./clinic.js";
import { action, byId, show } from "./screens.js";

const FIRST_RETRY_S = 3;
const LONGEST_RETRY_S = 60;
const POLL_S = 1.5;
const PATIENCE_S = 120; // then the person is told that it has arrived, and need not wait

const backOnline = () => new Promise((resolve) => window.addEventListener("online", resolve, { once: true }));

/**
 * Resolves to the server's final `{ status, answer }`. Sending twice is safe: the server knows a file by its
 * checksum, and answers with the recording that it made the first time.
 */
export async function deliver(recording, kept) {
  const awake = await keepAwake();
  for (let wait_s = FIRST_RETRY_S; ; wait_s = Math.min(2 * wait_s, LONGEST_RETRY_S)) {
    byId("sent").value = 0;
    show("sending", "sending");
    let reply = await sendRecording(recording, (share) => (byId("sent").value = share));
    if (reply.status === 0) {
      // A server that refuses a large upload hangs up, which looks like a lost connection.
      const plan = await askPlan();
      if (plan.status !== 200) reply = plan;
    }
    if (!isPassing(reply.status)) {
      awake.release();
      return reply;
    }
    await Promise.race([action(show("unsent", kept ? "kept" : "not-kept")), pause(wait_s), backOnline()]);
  }
}

/** Resolves to the recording's last known state: `outcome` is "good", "repeat", or "waiting" still. */
export async function awaitOutcome(state) {
  show("sending", "checking");
  const giveUp_ms = Date.now() + 1000 * PATIENCE_S;
  while (state.outcome === "waiting" && Date.now() < giveUp_ms) {
    await pause(POLL_S);
    const { status, answer } = await askOutcome(state.id);
    if (status === 200) state = answer;
    else if (!isPassing(status)) break;
  }
  return state;
}
