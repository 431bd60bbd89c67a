// Signing off, and what comes after it: reopening, and the follow-up.

import { ofRecording, requireEditable, send } from "./changes.js";
import { defineInTurn } from "./commands.js";
import { ask } from "./dialogs.js";
import { look } from "./format.js";
import { review } from "./regions.js";
import { chosenStrips, listStrips } from "./report_strips.js";

const dialog = document.getElementById("sign-off");
const fields = dialog?.querySelector("form").elements;
const starting = () => JSON.parse(document.getElementById("signing").textContent);
const findings = () => [...fields.findings].filter((box) => box.checked).map((box) => box.value);
const post = (route) => (body) => send(ofRecording(route), body, { redraws: false });

let drafted = ""; // the draft that the text began as
let begun = false;

const draft = () => [starting().drafts[fields.conclusion.value], ...findings().map((each) => `${look(each).word}.`)].join(" ");

function redraft() {
  fields.text.value = drafted = draft();
}

/** The text follows the findings until the clinician edits it, and a conclusion against the figures needs its reason. */
function follow() {
  const { conclusion } = starting();
  const differs = document.getElementById("differs");
  differs.hidden = fields.conclusion.value === conclusion;
  differs.querySelector("span").textContent = look(conclusion).word;
  if (fields.text.value === drafted) redraft();
  document.getElementById("draft-changed").hidden = drafted === draft();
}

async function submit({ settle, ...entered }) {
  const body = { ...entered, findings: findings(), strips_s: chosenStrips(), settle: Boolean(settle), patient: dialog.dataset.patient };
  await post("sign-off")(body);
  [begun, drafted] = [false, ""];
}

function signOff() {
  requireEditable();
  const { pending } = review();
  if (pending) throw new Error(`Decide the remaining ${pending === 1 ? "episode" : `${pending.toLocaleString("en")} episodes`} first: press A.`);
  const { conclusion, plan, findings: before } = starting();
  if (!begun) for (const box of fields.findings) box.checked = before.includes(box.value);
  begun = true;
  const needsPlan = fields.plan && conclusion === "af";
  const values = { conclusion, ...(fields.plan && plan && { plan }) };
  listStrips(starting());
  ask("sign-off", { values, focus: needsPlan && !plan ? "plan" : "conclusion", follow, submit });
}

dialog?.querySelector("#draft-changed button").addEventListener("click", () => {
  redraft();
  follow();
  fields.text.focus();
});

function offered(id, why) {
  const button = document.getElementById(id);
  if (!button) throw new Error(why);
  return button;
}

defineInTurn({
  "sign-off": signOff,
  reopen: () => {
    offered("reopen-button", "Only a clinician can reopen a recording, and only once it is signed off.");
    ask("reopen", { focus: "reason", submit: post("reopen") });
  },
  "follow-up": () => {
    const { value } = offered("follow-up-button", "There is no follow-up to record here.");
    ask("follow-up", { values: { status: value || "ecg_ordered" }, focus: "status", submit: post("follow-up") });
  },
  dismiss: () => ask("dismiss", { focus: "note", submit: post("dismiss") }),
});
