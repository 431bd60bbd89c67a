// Search as one types. The page stays a GET, so that Back returns to it without asking to send a form again.

const TYPING_PAUSE_MS = 250;
const form = document.getElementById("search");
let timer;
let latest = 0;

async function search(submitter) {
  clearTimeout(timer);
  const turn = ++latest;
  const answer = await fetch(form.action, { method: "POST", body: new FormData(form, submitter) })
    .then((response) => response.text())
    .catch(() => "");
  if (turn !== latest) return;
  const page = new DOMParser().parseFromString(answer, "text/html");
  const results = page.getElementById("results");
  // Signed out or offline: an ordinary submission lets the browser show why.
  if (!results) return form.submit();
  document.getElementById("results").replaceWith(results);
  document.getElementById("found").textContent = page.getElementById("found").textContent;
  if (submitter?.name === "page") results.querySelector("a")?.focus();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  search(event.submitter);
});
form.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(search, TYPING_PAUSE_MS);
});
