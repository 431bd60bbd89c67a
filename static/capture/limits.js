// The limits that the page shares with the server, which writes them into it from afweb/capture/limits.py.

export const LIMITS = JSON.parse(document.getElementById("limits").textContent);
