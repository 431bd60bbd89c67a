// Shows one screen at a time. Every word is in the template, where it can be translated; scripts only choose.

export const byId = (id) => document.getElementById(id);

/** Within `parent`, shows those elements with `data-when` that name one of `cases`, and hides the rest. */
export function choose(parent, ...cases) {
  for (const element of parent.querySelectorAll("[data-when]")) {
    const hidden = !element.dataset.when.split(" ").some((name) => cases.includes(name));
    if (element.hidden !== hidden) element.hidden = hidden;
  }
}

export function show(id, ...cases) {
  const screen = byId(id);
  choose(screen, ...cases);
  if (screen.hidden) {
    for (const each of document.querySelectorAll(".screen")) each.hidden = each !== screen;
    screen.focus();
    window.scrollTo(0, 0);
  }
  return screen;
}

/** Resolves to the `value` of the screen's button that is pressed next, or to the file that is chosen. */
export function action(screen) {
  return new Promise((resolve) => {
    screen.onclick = ({ target }) => {
      const button = target.closest("button");
      if (!button) return;
      if (button.value === "video") byId("video").click();
      else resolve(button.value);
    };
    byId("video").value = "";
    byId("video").onchange = ({ target }) => target.files[0] && resolve(target.files[0]);
  });
}

export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
