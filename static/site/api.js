// Calls the API as the signed-in user.

export class ApiError extends Error {
  constructor(message, status = 0, body = {}) {
    super(message);
    this.status = status;
    this.body = body;
  }
}

/** Every sentence in an error's body, however the fields nest. */
function sentences(value) {
  return typeof value === "object" && value ? Object.values(value).flatMap(sentences) : [value];
}

/** Resolves to the answer's JSON. Rejects with an ApiError whose message can be shown to the user. */
export async function api(url, { method, body, signal } = {}) {
  let response;
  try {
    response = await fetch(url, {
      method: method ?? (body ? "POST" : "GET"),
      headers: { Accept: "application/json", "Content-Type": "application/json", "X-CSRFToken": document.body.dataset.csrf },
      body: body && JSON.stringify(body),
      signal,
    });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError("The server could not be reached. Check the connection and try again.");
  }
  const answer = await response.json().catch(() => ({}));
  if (response.ok) return answer;
  const message =
    response.status === 401
      ? "You have been signed out. Copy what you typed, then reload the page to sign in."
      : (answer.detail ?? sentences(answer).join(" "));
  throw new ApiError(message || "Something went wrong on our side. Try again.", response.status, answer);
}

export const KEYS_OFF = "afweb.keys-off"; // set in the list of keys on a recording's page

/** Whether a key press is a shortcut, not typing or one of the browser's own. */
export function isShortcut(event) {
  const typing = event.target.closest("input:not([type=checkbox], [type=radio]), select, textarea, dialog");
  return !typing && !localStorage.getItem(KEYS_OFF) && !event.ctrlKey && !event.metaKey && !event.altKey;
}
