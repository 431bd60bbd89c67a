// The camera page from start to end. Phones that cannot record must still be able to run it and offer the
// video upload, so these modules keep to the syntax of the first browsers that had modules.

import { isPassing } from "./request.js";
import { isInsideApp, NoCamera, obstacle } from "./camera.js";
import { askPlan } from "./clinic.js";
import { awaitOutcome, deliver } from "./deliver.js";
import { Outbox } from "./outbox.js";
import { record } from "./record.js";
import { action, byId, copy, setText, show } from "./screens.js";

async function fetchPlan() {
  for (;;) {
    show("loading");
    const reply = await askPlan();
    if (!isPassing(reply.status)) return reply;
    await action(show("offline"));
  }
}

/** A recording from the camera, or else a video from the phone's files. */
async function obtainRecording(planned_s) {
  let screen = obstacle() ? show("no-camera", obstacle()) : show("welcome");
  let partial = null;
  for (;;) {
    const choice = await action(screen);
    if (choice.file) return choice;
    if (choice === "partial") return partial;
    try {
      const { ending, recording } = await record(planned_s);
      if (ending === "finished") return recording;
      partial = recording;
      if (ending === "interrupted") screen = show("interrupted", partial && "partial");
      else screen = ending === "stuck" ? show("no-camera", "stuck") : show("welcome");
    } catch (error) {
      if (!(error instanceof NoCamera)) throw error;
      screen = show("no-camera", error.reason);
    }
  }
}

async function askSymptoms({ kind }) {
  const screen = show("symptoms", kind || "camera");
  const boxes = Array.from(screen.querySelectorAll("[type=checkbox]"));
  boxes.forEach((box) => (box.checked = false));
  byId("other").value = "";
  await action(screen);
  const symptoms = boxes.filter((box) => box.checked).map((box) => box.value);
  return [...symptoms, byId("other").value.trim()].filter(Boolean).join("; ");
}

/** Says why, and lets the person save a recording that could not be sent. */
function refuse({ status, answer }, recording = {}) {
  const reason = answer.refusal || { 401: "signed-out", 403: "signed-out", 413: "too-large" }[status] || "unusable";
  if (recording.csv) byId("save").href = URL.createObjectURL(new Blob([recording.csv], { type: "text/csv" }));
  return show("refused", reason, recording.csv ? "unsent" : "");
}

function showOutcome({ outcome, advice, result, page }, repeated) {
  if (result) setText("result-rate", String(result.heart_rate_bpm));
  if (page) byId("staff-result").href = page;
  const shown = result ? "result" : outcome !== "repeat" && "no-result"; // a tick beside a finding would reassure
  const extras = [shown, page && "staff", outcome === "good" && repeated && "repeated"];
  return show("outcome", outcome, advice, result && result.verdict, ...extras);
}

async function main() {
  document.body.classList.toggle("inside-app", isInsideApp());
  for (const button of document.querySelectorAll(".copy-link")) button.onclick = () => copy(location.href, button);
  const reply = await fetchPlan();
  const plan = reply.answer;
  const outbox = new Outbox(plan.key);
  if (reply.status !== 200) return refuse(reply, outbox.recording || {});
  // A link can be used up by a send whose answer never arrived.
  if (plan.full && !outbox.recording) return show("refused", plan.full);
  for (const each of document.querySelectorAll("[data-minutes]")) {
    each.hidden = Number(each.dataset.minutes) !== Math.ceil(plan.duration_s / 60);
  }

  for (;;) {
    const recording = outbox.recording || (await obtainRecording(plan.duration_s));
    if (recording.file && recording.file.size > plan.max_bytes) {
      await action(refuse({ status: 413, answer: {} }));
      continue;
    }
    outbox.keep(recording);
    if (recording.symptoms === undefined) recording.symptoms = await askSymptoms(recording);
    const sent = await deliver(recording, outbox.keep(recording));
    if (sent.status >= 300) {
      await action(refuse(sent, recording));
      outbox.clear();
      continue;
    }
    outbox.clear();
    await action(showOutcome(await awaitOutcome(sent.answer), plan.repeated));
  }
}

// Opening another link changes only the part after #, which does not load a page by itself.
window.addEventListener("hashchange", () => location.reload());
main().catch((error) => {
  show("broken");
  throw error;
});
