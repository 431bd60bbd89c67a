// Reduces one picture to the few numbers that are kept. The picture itself goes no further than this file.

import { LIMITS } from "./limits.js";

// The picture is measured at this size: 5,120 pixels average the sensor's noise away and cost a phone little.
const CELL_WIDTH = 5;
const CELL_HEIGHT = 4;
const WIDTH = CELL_WIDTH * LIMITS.grid;
const HEIGHT = CELL_HEIGHT * LIMITS.grid;

const LUMA_SHARES = [0.299, 0.587, 0.114]; // of red, green and blue (ITU-R BT.601)
const GREEN = 1;

// Outside this range a pixel's colour is stuck at black or white, and cannot follow the pulse.
const FLOOR = 8;
const CEILING = 252;

/** A pixel of lit fingertip is strongly red, or orange to pink where red can rise no further. */
function isFinger(red, green, blue) {
  if (red >= LIMITS.clipped_red && blue <= LIMITS.clipped_blue_share * red) return true;
  return red >= Math.max(LIMITS.min_red, LIMITS.red_ratio * green, LIMITS.red_ratio * blue);
}

/**
 * The mean colours (0 to 255) and `coverage` (0 to 1) of RGBA pixels, which are sent to the clinic, and
 * `unclipped`, the share of pixels free to vary in the colour that has most of them, which only guides.
 */
export function measurePixels(pixels) {
  const sums = [0, 0, 0];
  const free = [0, 0, 0];
  let covered = 0;
  for (let at = 0; at < pixels.length; at += 4) {
    for (let colour = 0; colour < 3; colour++) {
      const value = pixels[at + colour];
      sums[colour] += value;
      if (value >= FLOOR && value <= CEILING) free[colour]++;
    }
    if (isFinger(pixels[at], pixels[at + 1], pixels[at + 2])) covered++;
  }
  const count = pixels.length / 4;
  return {
    colours: sums.map((sum) => sum / count),
    coverage: covered / count,
    unclipped: Math.max(...free) / count,
  };
}

function meanOver(pixels, colour, left, top, width, height) {
  let sum = 0;
  for (let y = top; y < top + height; y++) {
    for (let x = left; x < left + width; x++) sum += pixels[4 * (y * WIDTH + x) + colour];
  }
  return sum / (width * height);
}

/** The mean step in luma from one cell of the grid to the next, by which Chong 2016 finds a misplaced finger. */
function lumaGradient(pixels) {
  const { grid } = LIMITS;
  const cells = [];
  let steps = 0;
  for (let row = 0; row < grid; row++) {
    for (let column = 0; column < grid; column++) {
      const mean = (colour) => meanOver(pixels, colour, column * CELL_WIDTH, row * CELL_HEIGHT, CELL_WIDTH, CELL_HEIGHT);
      const luma = LUMA_SHARES.reduce((sum, share, colour) => sum + share * mean(colour), 0);
      if (column) steps += Math.abs(luma - cells[cells.length - 1]);
      if (row) steps += Math.abs(luma - cells[cells.length - grid]);
      cells.push(luma);
    }
  }
  return steps / (2 * grid * (grid - 1));
}

/** The green of Lee 2013's central patch, whose side is counted in the camera's own pixels. */
function greenPatch(pixels, picture) {
  const margin = (scaled, own) => Math.round((scaled * Math.max(0, 1 - LIMITS.patch_pixels / own)) / 2);
  const left = Math.min(WIDTH / 2 - 1, margin(WIDTH, picture.displayWidth || picture.videoWidth || WIDTH));
  const top = Math.min(HEIGHT / 2 - 1, margin(HEIGHT, picture.displayHeight || picture.videoHeight || HEIGHT));
  return meanOver(pixels, GREEN, left, top, WIDTH - 2 * left, HEIGHT - 2 * top);
}

/** A function that measures a camera's frame or a <video>, as the server measures the frames of a video file. */
export function pictureMeter() {
  const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.imageSmoothingQuality = "medium";
  return (picture) => {
    context.drawImage(picture, 0, 0, WIDTH, HEIGHT);
    const pixels = context.getImageData(0, 0, WIDTH, HEIGHT).data;
    return Object.assign(measurePixels(pixels), {
      luma_gradient: lumaGradient(pixels),
      green_patch: greenPatch(pixels, picture),
      green_upper: meanOver(pixels, GREEN, 0, 0, WIDTH, HEIGHT / 2),
    });
  };
}
