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
  choose(byId(id), ...cases);
  return showAsItWas(id);
}

function showAsItWas(id) {
  const screen = byId(id);
  if (screen.hidden) {
    for (const each of document.querySelectorAll(".screen")) each.hidden = each !== screen;
    screen.focus();
    window.scrollTo(0, 0);
  }
  return screen;
}

/**
 * Resolves to the `value` of the screen's button that is pressed next. A button with `data-chooses` opens that file
 * input instead, and gives `{ file, kind }`, where `kind` is the input's id. One with `data-shows` leads to that
 * screen, whose buttons then count.
 */
export function action(screen) {
  return new Promise((resolve) => {
    screen.onclick = ({ target }) => {
      const button = target.closest("button");
      if (button && button.dataset.chooses) byId(button.dataset.chooses).click();
      else if (button && button.dataset.shows) resolve(action(showAsItWas(button.dataset.shows)));
      else if (button && button.value) resolve(button.value);
    };
    for (const input of document.querySelectorAll("[type=file]")) {
      input.value = "";
      input.onchange = () => input.files[0] && resolve({ file: input.files[0], kind: input.id });
    }
  });
}

/** Copies text, and has the button say so. Where that is not allowed, the text is offered for copying by hand. */
export async function copy(text, button) {
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = button.dataset.done;
  } catch (error) {
    window.prompt(button.textContent, text);
  }
}

export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
