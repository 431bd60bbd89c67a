// The upload page: a patient, some files, and then their progress.

import { droppedFiles, Selection } from "./groups.js";
import { Job, page } from "./job.js";
import { PatientPicker } from "./picker.js";

const byId = (id) => document.getElementById(id);
const form = byId("upload");
const selection = new Selection();
const sent = new Set();
let uploads = Promise.resolve(); // one at a time, so that the first result comes as early as it can
let listings = 0;

const picker = new PatientPicker(page.patient, () => {
  complain("");
  byId("files").focus();
});

function complain(text) {
  Object.assign(byId("problem"), { textContent: text, hidden: !text });
}

async function list() {
  const turn = ++listings;
  const jobs = (await selection.groups()).map((group) => new Job(group));
  if (turn !== listings) return;
  for (const job of jobs) {
    job.parts.remove.onclick = () => {
      selection.remove(job.files);
      list();
    };
  }
  byId("waiting").replaceChildren(...jobs.map(({ row }) => row));
  byId("send").textContent = jobs.length > 1 ? `Upload and analyse ${jobs.length} recordings` : "Upload and analyse";
}

function add(entries) {
  complain("");
  selection.add(entries);
  list();
}

function forget(job) {
  sent.delete(job);
  job.row.remove();
  byId("progress").hidden = !sent.size;
}

async function run(job) {
  await (uploads = uploads.then(() => job.upload()));
  if (job.correctable) return takeBack(job);
  await job.analysis();
  // A lone recording's result is what comes next, unless more files have been chosen meanwhile.
  if (job.recording && sent.size === 1 && !byId("waiting").children.length) location.assign(job.recording.page);
  else if (job.state === "done") job.showFindings();
}

/** An option was refused: the files go back on the list, with the options as they were typed. */
function takeBack(job) {
  forget(job);
  add(job.files.map((file) => ({ file, folder: "" })));
  for (const [name, value] of Object.entries(job.fields)) if (form.elements[name]) form.elements[name].value = value;
  byId("options").open = true;
  complain(job.parts.state.textContent);
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const groups = await selection.groups();
  const { patient } = picker;
  if (!patient) {
    picker.focus();
    return complain("Choose or add the patient first.");
  }
  if (!groups.length) return complain("Choose at least one file.");
  if (!form.checkValidity()) {
    byId("options").open = true;
    return form.reportValidity();
  }
  if (!selection.remove(groups.flatMap(({ files }) => files))) return; // the second half of a double click
  const options = Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim()));
  form.reset(); // one recording's symptoms must not pass to the next
  add([]);
  for (const job of groups.map((group) => new Job(group))) {
    job.parts.remove.onclick = () => forget(job);
    job.parts.retry.onclick = () => {
      job.assign(patient, options);
      run(job);
    };
    sent.add(job);
    byId("sent").append(job.row);
    job.parts.retry.onclick();
  }
  byId("progress").hidden = false;
  byId("progress").scrollIntoView({ block: "nearest" });
});

function addChosen() {
  add([...byId("files").files].map((file) => ({ file, folder: "" })));
  byId("files").value = "";
}
byId("files").addEventListener("change", addChosen);
addChosen(); // for what was chosen while the script was loading

// The whole page takes a drop: a near miss would otherwise make the browser leave the page for the file.
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("drop").classList.add("over");
});
addEventListener("dragleave", () => byId("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("drop").classList.remove("over");
  droppedFiles(event.dataTransfer).then(add, () => complain("That folder could not be read. Choose its files instead."));
});

addEventListener("beforeunload", (event) => {
  if ([...sent].some(({ state }) => state === "uploading")) event.preventDefault();
});
