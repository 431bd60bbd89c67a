// Plotly in the site's theme.

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisRangeEntryBoxes: false };
const TOUCH = matchMedia("(pointer: coarse)");

/** One of the theme's colours, such as "af" or "muted", at an opacity. */
export function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return opacity === 1 ? hex : `rgba(${hex.match(/\w\w/g).map((pair) => parseInt(pair, 16))},${opacity})`;
}

export function axis({ title, ...rest } = {}) {
  return {
    gridcolor: colour("line", 0.7),
    zeroline: false,
    ticks: "",
    ticklabelstandoff: 4,
    title: { text: title ?? "", standoff: 6, font: { size: 11 } },
    ...rest,
  };
}

/** A few words on a chart, or in place of one. Never give it a user's text: Plotly reads tags in it. */
export function label(text, place = {}) {
  return { text, showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5, ...place };
}

/** Draws or redraws. The size is the element's own, from CSS. */
export function draw(element, traces, layout, config = {}) {
  const font = { family: getComputedStyle(element).fontFamily, size: 11, color: colour("muted") };
  const themed = {
    width: element.clientWidth,
    height: element.clientHeight,
    font,
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: colour("surface"), bordercolor: colour("line-strong"), font: { ...font, size: 12, color: colour("text") } },
    dragmode: TOUCH.matches ? false : "zoom", // a finger on a chart must still scroll the page
  };
  return Plotly.react(element, traces, { ...themed, ...layout }, { ...CONFIG, ...config });
}

/** Calls `redraw` when the theme or the element's size changes. */
export function onRestyle(element, redraw) {
  const size = () => `${element.clientWidth} ${element.clientHeight}`;
  let drawn = size();
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  new ResizeObserver(() => {
    if (size() !== drawn) requestAnimationFrame(redraw);
    drawn = size();
  }).observe(element);
}

/** Listens to one of Plotly's events, in place of the listener that an earlier drawing set. */
export function listen(element, name, listener) {
  element.removeAllListeners(name);
  element.on(name, listener);
}

/** The range that a `plotly_relayout` event gives an axis, if it does. */
export function rangeIn(change, name) {
  const touched = Object.keys(change).some((key) => key.startsWith(`${name}.range`));
  return touched ? (change[`${name}.range`] ?? [change[`${name}.range[0]`], change[`${name}.range[1]`]]) : undefined;
}
