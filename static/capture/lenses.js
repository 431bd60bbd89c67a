// Chooses among a phone's cameras. Asked for "the rear camera", a Samsung gives its ultra-wide one, which has no
// torch, and an iPhone gives a virtual one, which changes lens by itself when a finger comes close.

import { Camera, NoCamera } from "./camera.js";
import { store, stored } from "./storage.js";

const REMEMBERED = "afweb-camera"; // holds a label, because a camera's id may change between visits

function facesUser(device) {
  const { facingMode } = device.getCapabilities ? device.getCapabilities() : {};
  return facingMode && facingMode.length ? facingMode.includes("user") : /front/i.test(device.label);
}

/**
 * An iPhone names its cameras in its owner's language, and the main one alone has no "Dual", "Ultra Wide" or the like
 * in its name. Android numbers its cameras, and the main one has the lowest number.
 */
function plainestFirst(one, other) {
  return one.label.length - other.label.length || one.label.localeCompare(other.label);
}

/** Every camera that has a name. A browser gives the names only once the person has allowed a camera. */
export async function listCameras() {
  const devices = await navigator.mediaDevices.enumerateDevices();
  return devices.filter(({ kind, label }) => kind === "videoinput" && label).sort(plainestFirst);
}

/** Holds one camera open at a time, since a phone cannot run two. */
export class Lenses {
  constructor(video) {
    this.video = video;
    this.camera = null;
    this.rear = [];
  }

  /** Opens the camera that worked last time, or else the plainest rear one with a torch. Throws NoCamera. */
  async openBest() {
    await this.tryToOpen(null);
    this.rear = (await listCameras()).filter((device) => !facesUser(device));
    const remembered = this.rear.find(({ label }) => label === stored(REMEMBERED));
    if (remembered && (await this.openRear(remembered))) return;

    // A browser that knows no torch may ask for permission again for each camera, so it is spared the search.
    const seeksTorch = navigator.mediaDevices.getSupportedConstraints().torch;
    for (const device of this.rear) {
      if ((await this.openRear(device)) && (this.camera.lit || !seeksTorch)) return;
    }
    await this.openFirstOf(this.rear);
  }

  /** Goes on to the next rear camera, and after the last to the first. Throws NoCamera. */
  openNext() {
    const next = 1 + this.rear.findIndex(({ label }) => label === this.camera.label);
    return this.openFirstOf([...this.rear.slice(next), ...this.rear.slice(0, next)]);
  }

  async openFirstOf(devices) {
    for (const device of devices) {
      if (await this.openRear(device)) return;
    }
    if (!(await this.tryToOpen(null))) throw new NoCamera("busy");
    await this.camera.lightTorch();
  }

  /** Whether the camera is now open, with its torch on if it has one. One that is of no use leaves the list. */
  async openRear(device) {
    const isOpen = this.camera && this.camera.label === device.label && !this.camera.watched;
    if ((isOpen || (await this.tryToOpen(device))) && this.camera.facing !== "user") {
      await this.camera.lightTorch();
      return true;
    }
    this.rear = this.rear.filter((each) => each !== device);
    return false;
  }

  /** Whether it opened. Some phones list a depth sensor or a zoom lens that no page may start. */
  async tryToOpen(device) {
    this.close();
    try {
      this.camera = await Camera.open(this.video, device);
    } catch (error) {
      if (!device && error.reason !== "busy") throw error;
    }
    return this.camera !== null;
  }

  remember() {
    store(REMEMBERED, this.camera.label);
  }

  close() {
    if (this.camera) this.camera.close();
    this.camera = null;
  }
}
