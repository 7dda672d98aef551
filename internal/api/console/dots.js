// Cells as dots on a canvas. They are projected once and written straight into its pixels,
// so that 300,000 follow the pointer: a call to the canvas for each would not.

import { middle, project } from "./sphere.js";
import { WIDTH } from "./viewport.js";

/** Canvas pixels to a CSS pixel. Two or more give the dots smooth edges. */
const density = () => Math.max(devicePixelRatio, 2);

const projected = new WeakMap();
const painted = new WeakMap();

/** The middle of a sample of the points of `layers`. */
export function middleOfCells(layers) {
  return middle(layers.flatMap(({ points }) => {
    const stride = 2 * Math.ceil(points.length / 200);
    return Array.from({ length: Math.floor(points.length / stride) }, (_, i) => ({ lat: points[i * stride], lon: points[i * stride + 1] }));
  }));
}

/** Returns each layer's `result` and its `places` (east, north, east and so on), and the `corners` of them all. */
export function projectCells(layers, origin) {
  const known = projected.get(layers);
  if (known?.origin.lat === origin.lat && known.origin.lon === origin.lon) return known;
  const [low, high] = [{ east: Infinity, north: Infinity }, { east: -Infinity, north: -Infinity }];
  // Rare results are drawn over common ones, and a miss over as many confirmations.
  const flat = layers.toSorted((a, b) => b.points.length - a.points.length).map(({ result, points }) => {
    const places = new Float32Array(points.length);
    for (let i = 0; i < points.length; i += 2) {
      const { east, north } = project(origin, { lat: points[i], lon: points[i + 1] });
      places[i] = east;
      places[i + 1] = north;
      low.east = Math.min(low.east, east);
      low.north = Math.min(low.north, north);
      high.east = Math.max(high.east, east);
      high.north = Math.max(high.north, north);
    }
    return { result, places };
  });
  const cells = { origin, layers: flat, corners: [low, high] };
  projected.set(layers, cells);
  return cells;
}

/** Paints `cells` as `view` sees them, unless the canvas shows that already. `colourOf` gives a result's CSS colour. */
export function paint(canvas, cells, view, colourOf) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * density()));
  const colours = cells.layers.map(({ result }) => colourOf(result));
  const sight = [width, height, view.east, view.north, view.scale, colours].join();
  const before = painted.get(canvas);
  if (width === 0 || (before?.cells === cells && before.sight === sight)) return;
  painted.set(canvas, { cells, sight });

  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const spots = cells.layers.map(({ places }) => spotsInSight(places, view, width, height));
  const crowd = spots.reduce((sum, { length }) => sum + length, 0);
  const radius = density() * Math.min(Math.max(canvas.clientWidth / Math.sqrt(crowd) / 7, 0.5), 4);
  cells.layers.forEach((_, i) => {
    // A few cells with one result must stand out among any number with another.
    const rare = i > 0 && spots[i].length < 500;
    stamp(pixels, spots[i], disc(rare ? Math.max(radius, 2.6 * density()) : radius, width), pixelOf(colours[i]));
  });
  Object.assign(canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
}

/** The index of the pixel under each place that is in sight, and far enough from the edge for its dot not to wrap. */
function spotsInSight(places, view, width, height) {
  const [ratio, edge] = [width / WIDTH, 4 * density()];
  const [left, top, scale] = [view.x(0) * ratio, view.y(0) * ratio, view.scale * ratio];
  const spots = new Int32Array(places.length / 2);
  let n = 0;
  for (let i = 0; i < places.length; i += 2) {
    const x = left + places[i] * scale;
    const y = top - places[i + 1] * scale;
    if (x >= edge && x < width - edge && y >= 0 && y < height) spots[n++] = (y | 0) * width + (x | 0);
  }
  return spots.subarray(0, n);
}

/** The offsets of a disc's pixels from its centre's. */
function disc(radius, width) {
  const offsets = [];
  for (let y = -Math.floor(radius); y <= radius; y++) {
    for (let x = -Math.floor(radius); x <= radius; x++) {
      if (Math.hypot(x, y) <= radius + 0.2) offsets.push(y * width + x);
    }
  }
  return Int32Array.from(offsets);
}

function stamp(pixels, spots, offsets, pixel) {
  for (let i = 0; i < spots.length; i++) {
    for (let j = 0; j < offsets.length; j++) pixels[spots[i] + offsets[j]] = pixel;
  }
}

/** Turns "rgb(r, g, b)" into a pixel, in this machine's byte order. */
function pixelOf(colour) {
  return new Uint32Array(Uint8Array.of(...colour.match(/\d+/g).slice(0, 3), 255).buffer)[0];
}
