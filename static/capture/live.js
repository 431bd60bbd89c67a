// Draws the screen that is up while the camera is open: the prompt, the pulse, the heart rate and the progress.

import { SHOWN_S } from "./pulse.js";
import { byId, choose, setText, show } from "./screens.js";

const REDRAW_S = 0.06; // every second frame is smooth enough, and leaves an old phone time to measure
const RATE_EVERY_S = 1; // a number that flickers cannot be read
const STUCK_S = 15; // without a start, after which more help is offered
const MARGIN = 0.1;

function clock(seconds) {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

function drawWave(canvas, { times_s, values }) {
  const context = canvas.getContext("2d");
  const known = values.filter(Number.isFinite);
  const low = Math.min(...known);
  const range = Math.max(...known) - low || 1;
  const now_s = times_s[times_s.length - 1];
  context.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(context, { lineWidth: 6, lineJoin: "round", strokeStyle: getComputedStyle(canvas).color });
  context.beginPath();
  values.forEach((value, index) => {
    if (!Number.isFinite(value)) return;
    const x = canvas.width * (1 - (now_s - times_s[index]) / SHOWN_S);
    const y = canvas.height * (1 - MARGIN - ((1 - 2 * MARGIN) * (value - low)) / range);
    if (Number.isFinite(values[index - 1])) context.lineTo(x, y);
    else context.moveTo(x, y);
  });
  context.stroke();
}

function placingMessage(good, prompt) {
  if (good) return prompt === "slow" ? prompt : "found";
  return prompt && prompt !== "uncovered" ? prompt : "place";
}

export class LiveScreen {
  /** `phone` names what this phone lacks or has, so that the screen says what to do. */
  constructor(phone) {
    this.phone = phone;
    this.drawn_s = this.rated_s = -Infinity;
    this.opened_s = Infinity;
    this.screen = show("live", "place", "placing", "trying", ...phone);
    this.screen.classList.remove("troubled", "recording");
  }

  draw({ time_s, take, prompt, good, pulse, exposure }) {
    if (time_s - this.drawn_s < REDRAW_S) return;
    this.drawn_s = time_s;
    this.screen.classList.toggle("troubled", Boolean(take && prompt));
    this.screen.classList.toggle("recording", Boolean(take));
    if (!take) {
      const message = placingMessage(good, prompt);
      this.opened_s = Math.min(this.opened_s, time_s);
      choose(this.screen, message, "placing", time_s - this.opened_s > STUCK_S ? "stuck" : "trying", ...this.phone);
      return;
    }
    const advice = take.extended ? "extended" : exposure.isAutomatic ? "no-exposure" : "";
    choose(this.screen, prompt || "good", "recording", advice);
    drawWave(byId("wave"), pulse.wave);
    byId("progress").value = take.progress;
    setText("remaining", clock(take.remaining_s));
    if (time_s - this.rated_s >= RATE_EVERY_S) {
      this.rated_s = time_s;
      setText("rate", pulse.rate_bpm ? pulse.rate_bpm.toFixed(0) : "–");
    }
  }
}
