// Follows an analysis through its stages, and goes on to its result.

const QUICKEST_MS = 500;
const SLOWEST_MS = 5000;
const SLOW_AFTER_MS = 45000;
const REFUSALS = {
  401: "You have been signed out. Reload the page to sign in; the analysis goes on meanwhile.",
  404: "This recording no longer exists.",
};

const card = document.getElementById("waiting");
const trouble = document.getElementById("trouble");

function showStage({ stage, stage_text }) {
  for (const step of card.querySelectorAll("[data-stage]")) step.ariaCurrent = step.dataset.stage === stage ? "step" : null;
  const spoken = document.getElementById("stage");
  if (spoken.textContent !== stage_text) spoken.textContent = stage_text;
  document.getElementById("slow").hidden = stage !== "waiting" || performance.now() < SLOW_AFTER_MS;
}

async function poll() {
  const response = await fetch(card.dataset.url, { headers: { "X-Background": "1" } }).catch(() => null);
  const recording = response?.ok && (await response.json().catch(() => null));
  trouble.hidden = Boolean(recording);
  trouble.textContent = REFUSALS[response?.status] ?? "The server cannot be reached. This page keeps trying.";
  if (["done", "failed"].includes(recording?.status)) return location.replace(card.dataset.page);
  if (recording) showStage(recording);
  if (!REFUSALS[response?.status]) setTimeout(poll, Math.min(QUICKEST_MS + performance.now() / 20, SLOWEST_MS));
}

// With a fragment in the address, going to the page would only scroll.
history.replaceState(null, "", card.dataset.page);
poll();
