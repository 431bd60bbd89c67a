// The browser's local storage, which can be full or forbidden. What it cannot keep lasts as long as the page.

function attempt(action) {
  try {
    return action();
  } catch (error) {
    return null;
  }
}

export const storedNames = () => attempt(() => Object.keys(localStorage)) || [];
export const stored = (name) => attempt(() => JSON.parse(localStorage.getItem(name)));
export const discard = (name) => attempt(() => localStorage.removeItem(name));

/** Whether the value is now stored. */
export const store = (name, value) => attempt(() => localStorage.setItem(name, JSON.stringify(value))) !== null;
