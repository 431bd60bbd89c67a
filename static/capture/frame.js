// Reduces one picture to the few numbers that are kept. The picture itself goes no further than this file.

// The picture is measured at this size: 4,800 pixels average the sensor's noise away and cost a phone little.
const WIDTH = 80;
const HEIGHT = 60;

// A pixel of lit fingertip is strongly red, or orange to pink where red can rise no further.
// The figures are those of the video reader, in analysis/readers/frames.py.
const RED_RATIO = 1.45;
const MIN_RED = 4;
const CLIPPED_RED = 245;
const CLIPPED_BLUE_SHARE = 0.85;

// Outside this range a pixel's colour is stuck at black or white, and cannot follow the pulse.
const FLOOR = 8;
const CEILING = 252;

function isFinger(red, green, blue) {
  if (red >= CLIPPED_RED && blue <= CLIPPED_BLUE_SHARE * red) return true;
  return red >= Math.max(MIN_RED, RED_RATIO * green, RED_RATIO * blue);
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

/** A function that measures anything a canvas can draw. */
export function pictureMeter() {
  const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.imageSmoothingQuality = "medium";
  return (picture) => {
    context.drawImage(picture, 0, 0, WIDTH, HEIGHT);
    return measurePixels(context.getImageData(0, 0, WIDTH, HEIGHT).data);
  };
}
