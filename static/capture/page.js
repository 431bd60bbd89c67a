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

/** The screen on which the page opens: a period's diary, the ECG that is asked for, or the way to record. */
function homeScreen(plan) {
  if (plan.diary) return show("diary", plan.ecg_asked ? "asked" : "unasked");
  return plan.ecg_only || plan.ecg_asked ? ecgScreen(plan) : cameraScreen(plan, obstacle());
}

const ecgScreen = (plan) => show("send-ecg", plan.ecg_asked && "asked", plan.diary ? "diary" : !plan.ecg_only && "offers-pulse");

/** The welcome, or else the `reason` why the camera cannot be used. */
function cameraScreen(plan, reason) {
  return show(reason ? "no-camera" : "welcome", reason, plan.diary ? "diary" : plan.takes_ecg && "offers-ecg");
}

/** A recording from the camera, or else a video or an ECG from the phone's files. */
async function obtainRecording(plan, first) {
  const screens = {
    home: () => homeScreen(plan),
    welcome: () => cameraScreen(plan, obstacle()),
    ecg: () => ecgScreen(plan),
  };
  let screen = screens[first]();
  let partial = null;
  for (;;) {
    const choice = await action(screen);
    if (choice.file) return choice;
    if (choice === "partial") return partial;
    if (choice in screens) {
      screen = screens[choice]();
      continue;
    }
    try {
      const { ending, recording } = await record(plan.duration_s);
      if (ending === "finished") return recording;
      partial = recording;
      if (ending === "interrupted") screen = show("interrupted", partial && "partial");
      else screen = cameraScreen(plan, ending === "stuck" && "stuck");
    } catch (error) {
      if (!(error instanceof NoCamera)) throw error;
      screen = cameraScreen(plan, error.reason);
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
  const tooLarge = recording.kind === "ecg" ? "ecg-too-large" : "too-large";
  const reason = answer.refusal || { 401: "signed-out", 403: "signed-out", 413: tooLarge }[status] || "unusable";
  if (recording.csv) byId("save").href = URL.createObjectURL(new Blob([recording.csv], { type: "text/csv" }));
  return show("refused", reason, recording.csv ? "unsent" : "");
}

/** A file that could not be read has no `signal`, so it is called what the person sent it as. */
function showOutcome({ outcome, advice, result, page, signal }, { kind }, plan) {
  if (result) setText("result-rate", String(result.heart_rate_bpm));
  if (page) byId("staff-result").href = page;
  const shown = result ? "result" : outcome !== "repeat" && "no-result"; // a tick beside a finding would reassure
  const onward = outcome !== "repeat" && (plan.diary ? "diary" : "closable");
  const extras = [shown, onward, page && "staff", outcome === "good" && plan.repeated && "repeated"];
  return show("outcome", outcome, advice, (signal || kind) === "ecg" ? "ecg" : "pulse", result && result.verdict, ...extras);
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

  byId("diary-screens").innerHTML = plan.diary || "";

  for (let first = "home"; ; ) {
    const recording = outbox.recording || (await obtainRecording(plan, first));
    first = recording.kind === "ecg" ? "ecg" : "welcome";
    if (recording.file && recording.file.size > plan.max_bytes) {
      await action(refuse({ status: 413, answer: {} }, recording));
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
    const state = await awaitOutcome(sent.answer);
    await action(showOutcome(state, recording, plan));
    if (state.outcome !== "repeat") return location.reload(); // for the diary as it now stands
  }
}

// Opening another link changes only the part after #, which does not load a page by itself.
window.addEventListener("hashchange", () => location.reload());
// From the home screen, a phone brings back the page as it was left, perhaps yesterday.
document.addEventListener("visibilitychange", () => {
  const resting = document.querySelector("#diary:not([hidden]), #outcome:not([hidden]) [data-when=diary]:not([hidden])");
  if (resting && !document.hidden) location.reload();
});
main().catch((error) => {
  show("broken");
  throw error;
});
