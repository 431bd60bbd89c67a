// Warns before the idle time-out, and then takes the page off the screen. The server is what ends the session.

const WARN_MS = 60_000;
const TICK_MS = 5_000;
const REPORT_MS = 25_000;

const dialog = document.getElementById("idle");
let endsAt = null;
let askedAt = Date.now();
let acted = false;

/** Learns when the session ends, which another tab may have put off. With `active`, puts it off too. */
async function ask(active) {
  askedAt = Date.now();
  try {
    const response = await fetch(dialog.dataset.session, { headers: active ? {} : { "X-Background": "1" } });
    if (response.ok) endsAt = Date.now() + 1000 * (await response.json()).remaining_s;
  } catch {
    // With the server out of reach, the last answer stands.
  }
}

async function tick() {
  // Typing a note and zooming a chart send no request. A page marks a long upload with `data-keeps-session`.
  const active = acted || document.querySelector("[data-keeps-session]") !== null;
  const near = endsAt === null || endsAt - Date.now() < WARN_MS;
  if (near || (active && Date.now() - askedAt > REPORT_MS)) {
    acted = false;
    await ask(active);
  }
  if (endsAt === null) return;
  const left = endsAt - Date.now();
  if (left <= 0) {
    document.body.hidden = true; // even if the page asks before it is left
    location.replace(`${dialog.dataset.signIn}?idle&next=${encodeURIComponent(location.pathname + location.search)}`);
  } else if (left >= WARN_MS || active) dialog.close();
  else if (!dialog.open) dialog.showModal();
}

for (const name of ["keydown", "pointerdown", "wheel"]) {
  addEventListener(name, () => (acted = true), { capture: true, passive: true });
}
dialog.addEventListener("submit", () => ask(true));
setInterval(tick, TICK_MS);
