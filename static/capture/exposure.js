// Holds the camera's exposure, which would otherwise flatten or step the pulse, but only if the picture stays good.
// Chromium on Android does not hold what it has: it goes back to the exposure time from before the torch came on,
// and sets no ISO. The picture then turns dim or washes out.

const SETTLE_S = 1.5; // for the camera to find its exposure on the finger
const ANSWER_S = 3; // for the camera to answer a request to hold
const TRIAL_S = 1.4; // after the camera has agreed to the hold, in which the picture must stay as it was
const MOST_CHANGE = 1.25; // times brighter or dimmer; a pulse changes the brightness by a few percent
const RELEASE_S = 1; // of bad light, after which a held exposure is given back to the camera

export class Exposure {
  constructor(camera) {
    this.camera = camera;
    // From "free" it goes "on trial", and ends "held", "unavailable", or "harmful" if holding it spoilt the picture.
    this.state = "free";
  }

  get isSettled() {
    return this.state !== "free" && this.state !== "on trial";
  }

  get isAutomatic() {
    return this.state === "unavailable" || this.state === "harmful";
  }

  /** `problem` is the frame's, or null; `lasted_s` is how long the frames have been good, or bad. */
  steer({ time_s, colours }, problem, lasted_s) {
    this.time_s = time_s;
    const brightness = colours[0] + colours[1] + colours[2];
    const badLight = problem !== null && problem !== "moving";
    if (this.state === "free" && problem === null && lasted_s >= SETTLE_S) {
      this.hold(brightness);
    } else if (this.state === "on trial") {
      const change = Math.max(brightness / this.brightness, this.brightness / brightness);
      if (badLight || change > MOST_CHANGE) this.release("harmful");
      else if (time_s - this.trialFrom_s >= TRIAL_S) this.state = this.agreed ? "held" : "unavailable";
    } else if (this.state === "held" && badLight && lasted_s >= RELEASE_S) {
      this.release("free");
    }
  }

  async hold(brightness) {
    Object.assign(this, { state: "on trial", brightness, trialFrom_s: this.time_s + ANSWER_S, agreed: false });
    this.agreed = await this.camera.holdExposure();
    this.trialFrom_s = this.time_s;
  }

  release(state) {
    this.state = state;
    this.camera.releaseExposure();
  }
}
