// Keeps the screen on, since a phone that sleeps stops its camera and its uploads.

/** Resolves to `{ held, release }`; `held` is false where the browser does not allow it. */
export async function keepAwake() {
  let lock = null;
  const ask = async () => {
    if (navigator.wakeLock && !document.hidden) lock = await navigator.wakeLock.request("screen").catch(() => null);
  };
  await ask();
  // The browser drops the lock whenever the page is hidden.
  document.addEventListener("visibilitychange", ask);
  return {
    held: lock !== null,
    release() {
      document.removeEventListener("visibilitychange", ask);
      if (lock) lock.release();
    },
  };
}
