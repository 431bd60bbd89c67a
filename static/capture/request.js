// A request that reports how much of its body has gone, which fetch cannot.
// Patients' phones load this too, so it keeps to the syntax of the first browsers that had modules.

const STALLED_MS = 120000; // with no byte sent and no answer

/**
 * POSTs `body`, or GETs without one. Resolves to `{ status, answer }`, where `answer` is the JSON or `{}`.
 * The status is 0 when the server was not reached, and 401 when it sent us to sign in.
 */
export function request(url, { body, headers = {}, onProgress = () => {} } = {}) {
  return new Promise((resolve) => {
    const xhr = new XMLHttpRequest();
    let timer;
    const stayAlive = () => {
      clearTimeout(timer);
      timer = setTimeout(() => xhr.abort(), STALLED_MS);
    };
    xhr.open(body ? "POST" : "GET", url);
    xhr.responseType = "json";
    xhr.setRequestHeader("Accept", "application/json");
    Object.keys(headers).forEach((name) => xhr.setRequestHeader(name, headers[name]));
    xhr.upload.addEventListener("progress", (event) => {
      stayAlive();
      if (event.lengthComputable) onProgress(event.loaded / event.total);
    });
    xhr.addEventListener("loadend", () => {
      clearTimeout(timer);
      const redirected = xhr.status === 200 && xhr.responseURL !== new URL(url, location.href).href;
      resolve({ status: redirected ? 401 : xhr.status, answer: xhr.response || {} });
    });
    stayAlive();
    xhr.send(body);
  });
}

/** Whether the same request may well succeed later. */
export function isPassing(status) {
  return status === 0 || status === 408 || status === 429 || status >= 500;
}

export function pause(seconds) {
  return new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
}
