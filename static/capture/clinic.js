// Everything that the page says to the server.

import { request } from "./request.js";

const { base, csrf } = document.body.dataset;

// A browser never puts the part of an address after # in a request or a referrer, so no log can hold the secret.
// A messaging app may have added a full stop or a bracket to it.
const [secret] = location.hash.slice(1).match(/^[0-9a-f]*/);
const headers = csrf ? { "X-CSRFToken": csrf } : { "X-Link": secret };

let clockError_ms = 0;

/** The time by the server's clock, since a phone's may be wrong. */
export const now_ms = () => Date.now() - clockError_ms;

export async function askPlan() {
  const reply = await request(`${base}plan/${csrf ? location.search : ""}`, { headers });
  if (reply.status === 200) clockError_ms = Date.now() - reply.answer.now_ms;
  return reply;
}

/** Sends `{ csv, started_ms }` from the camera or `{ file }` from the phone's files, each with its `symptoms`. */
export function sendRecording({ csv, started_ms, file, symptoms }, onProgress) {
  const body = new FormData();
  body.append("symptoms", symptoms);
  if (file) {
    body.append("file", file);
  } else {
    body.append("started_ms", started_ms);
    body.append("file", new Blob([csv], { type: "text/csv" }), "camera.csv");
  }
  return request(`${base}recordings/`, { body, headers, onProgress });
}

export function askOutcome(id) {
  return request(`${base}recordings/${id}/`, { headers: Object.assign({ "X-Background": "1" }, headers) });
}
