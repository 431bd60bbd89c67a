// One camera: opening it, its torch and exposure, and its frames with the times at which they were taken.

import { pause } from "./request.js";

const PICTURE = { width: { ideal: 320 }, height: { ideal: 240 }, frameRate: { ideal: 30 } };

// Frames that may wait while the page is busy. More could use up the camera's own buffers and stall it.
const WAITING_FRAMES = 6;

// Chrome on Android may list the torch only once the camera has been running for a moment.
const TORCH_LOOKS = 5;
const TORCH_LOOK_S = 0.2;

const REASONS = {
  NotAllowedError: "permission",
  SecurityError: "permission",
  NotFoundError: "missing",
  OverconstrainedError: "missing",
};

/** `reason` is "insecure", "old", "permission", "missing" or "busy". */
export class NoCamera extends Error {
  constructor(reason) {
    super(reason);
    this.reason = reason;
  }
}

/** Why this page cannot use a camera at all, or null if it may ask for one. */
export function obstacle() {
  if (!window.isSecureContext) return "insecure";
  // Without each frame's own time, the page's delays would read as an irregular pulse.
  const timed = "MediaStreamTrackProcessor" in window || "requestVideoFrameCallback" in HTMLVideoElement.prototype;
  return timed && navigator.mediaDevices && navigator.mediaDevices.getUserMedia ? null : "old";
}

/** Whether this looks like the browser inside a mail or chat app, which often has no camera, torch or storage. */
export function isInsideApp() {
  const agent = navigator.userAgent;
  if (/; wv\)|FBAN|FBAV|Instagram|Line\/|MicroMessenger|GSA\//.test(agent)) return true;
  // On an iPhone, only an app's own view and a page on the home screen leave "Safari" out.
  return /iPhone|iPad/.test(agent) && !/Safari\//.test(agent) && !navigator.standalone;
}

export class Camera {
  /** Opens a listed camera, or with null the browser's choice of a rear one, and shows it in a <video>. */
  static async open(video, device) {
    const which = device ? { deviceId: { exact: device.deviceId } } : { facingMode: { ideal: "environment" } };
    try {
      video.srcObject = await navigator.mediaDevices.getUserMedia({ audio: false, video: Object.assign(which, PICTURE) });
    } catch (error) {
      throw new NoCamera(REASONS[error.name] || "busy");
    }
    video.play().catch(() => {}); // closing the camera early rejects this; a picture that never comes is noticed later
    return new Camera(video);
  }

  constructor(video) {
    this.video = video;
    [this.track] = video.srcObject.getVideoTracks();
    this.label = this.track.label;
    this.facing = this.track.getSettings().facingMode;
    this.wanted = {};
    this.applied = Promise.resolve();
    this.lit = false;
    this.watched = false;
  }

  get capabilities() {
    return this.track.getCapabilities ? this.track.getCapabilities() : {};
  }

  async lightTorch() {
    for (let look = 0; look < TORCH_LOOKS && !this.capabilities.torch; look++) await pause(TORCH_LOOK_S);
    this.lit = Boolean(this.capabilities.torch) && (await this.apply({ torch: true }));
  }

  /** Whether the exposure is now held. */
  holdExposure() {
    return this.setModes("manual");
  }

  releaseExposure() {
    return this.setModes("continuous");
  }

  /** Changes wait their turn, so that a release cannot overtake the hold that it undoes. */
  setModes(mode) {
    const set = (name) => (this.capabilities[name] || []).includes(mode) && this.apply({ [name]: mode });
    this.applied = this.applied.then(() => set("whiteBalanceMode")).then(() => set("exposureMode"));
    return this.applied;
  }

  async apply(change) {
    // Each call replaces the one before, so the torch has to be asked for again.
    const wanted = Object.assign({}, this.wanted, change);
    try {
      await this.track.applyConstraints({ advanced: [wanted] });
    } catch (error) {
      return false;
    }
    this.wanted = wanted;
    return true;
  }

  /** Calls `onPicture(picture, time_s)` for each frame until the camera is closed. */
  watch(onPicture) {
    this.watched = true;
    if ("MediaStreamTrackProcessor" in window) this.readFrames(onPicture);
    else this.watchVideo(onPicture);
  }

  async readFrames(onPicture) {
    const processor = new MediaStreamTrackProcessor({ track: this.track, maxBufferSize: WAITING_FRAMES });
    const reader = processor.readable.getReader();
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      try {
        if (this.track.readyState === "live") onPicture(next.value, next.value.timestamp / 1e6);
      } finally {
        next.value.close();
      }
    }
  }

  watchVideo(onPicture) {
    let clock = null; // chosen once, because the clocks have different zeros
    const onFrame = (now_ms, frame) => {
      if (this.track.readyState !== "live") return;
      clock = clock || (frame.captureTime ? "captureTime" : "presentationTime");
      onPicture(this.video, frame[clock] / 1000);
      this.video.requestVideoFrameCallback(onFrame);
    };
    this.video.requestVideoFrameCallback(onFrame);
  }

  close() {
    this.track.stop();
    this.video.srcObject = null;
  }
}
