// The key for the next recording works here as it does on a result.

import { isShortcut } from "../site/api.js";

document.addEventListener("keydown", (event) => {
  if (event.key?.toLowerCase() === "n" && isShortcut(event)) document.getElementById("next").click();
});
