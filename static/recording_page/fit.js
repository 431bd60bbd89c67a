// Lets a style end an element with the first screen, whatever the finding above it takes up.

/** Sets the element's `--above` to the height of the page above `top`. */
export function measureAbove(element, top = element) {
  element.style.setProperty("--above", `${top.getBoundingClientRect().top + scrollY}px`);
}
