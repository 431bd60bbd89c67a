// Stands in for a phone's cameras, as tests/browser/stand_ins.py describes them. Frames come faster than real time.

(phone) => {
  const FINGER = [205, 46, 17];
  const DEPTH = [0.025, 0.06, 0.02];
  const ROOM = [110, 118, 126];
  const BEAT_S = 60 / 72;
  const log = (window.phoneLog = { opened: [], asked: [] });
  const picture = Object.assign(document.createElement("canvas"), { width: 32, height: 24, close() {} });
  const paint = picture.getContext("2d", { willReadFrequently: true });
  let running = null;

  function colours(camera, settings, time_s) {
    // A virtual camera moves to its ultra-wide lens when something comes close, and the finger is not on that one.
    if (!camera.covered || (camera.virtual && time_s > 2)) return ROOM;
    const phase = (time_s / BEAT_S) % 1;
    const wave = phase < 0.2 ? (1 - Math.cos((Math.PI * phase) / 0.2)) / 2 : Math.exp(-3 * (phase - 0.2)) - 0.11 * (phase - 0.2);
    const gain = settings.exposureMode === "manual" ? phone.gain_when_held : 1;
    return FINGER.map((level, colour) => Math.min(255, gain * level * (1 - DEPTH[colour] * wave)));
  }

  async function getUserMedia({ video }) {
    if (phone.refuses) throw new DOMException("Permission denied", "NotAllowedError");
    const label = video.deviceId ? video.deviceId.exact.split("|")[0] : phone.default;
    const camera = phone.cameras.find((each) => each.label === label);
    if (camera.broken || running?.readyState === "live") {
      throw new DOMException("Could not start video source", "NotReadableError");
    }
    log.opened.push(label);
    const stream = picture.captureStream(0);
    const opened_ms = performance.now();
    const capabilities = { torch: camera.torch, exposureMode: phone.exposure_modes };
    running = Object.defineProperty(stream.getVideoTracks()[0], "label", { value: label });
    Object.assign(running, {
      camera,
      settings: {},
      getSettings: () => ({ facingMode: camera.facing }),
      getCapabilities: () => (performance.now() - opened_ms < phone.capabilities_after_ms ? {} : capabilities),
      async applyConstraints({ advanced: [wanted] }) {
        log.asked.push((this.settings = wanted));
      },
    });
    return stream;
  }

  // Names come only with permission, and ids differ from one visit to the next.
  const visit = Math.random();
  const enumerateDevices = async () =>
    phone.cameras.map(({ label, facing }) => ({
      kind: "videoinput",
      label: phone.refuses ? "" : label,
      deviceId: `${label}|${visit}`,
      getCapabilities: phone.lists_facing ? () => ({ facingMode: [facing] }) : undefined,
    }));
  Object.assign(navigator.mediaDevices, { getUserMedia, enumerateDevices, getSupportedConstraints: () => ({ torch: true }) });

  window.MediaStreamTrackProcessor = function ({ track }) {
    let frame = 0;
    async function read() {
      // A take that has not begun is left to run slowly, as it may never end.
      const waiting = frame > 20 * phone.rate_hz && !document.querySelector("#live.recording");
      if (waiting || frame % 60 === 0) await new Promise((resolve) => setTimeout(resolve, waiting ? 200 : 0));
      const time_s = frame++ / phone.rate_hz;
      paint.fillStyle = `rgb(${colours(track.camera, track.settings, time_s)})`;
      paint.fillRect(0, 0, picture.width, picture.height);
      return { done: track.readyState !== "live", value: Object.assign(picture, { timestamp: 1e6 * time_s }) };
    }
    this.readable = { getReader: () => ({ read }) };
  };
};
