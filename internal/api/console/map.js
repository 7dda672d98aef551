// A warning's shapes over its cells, to scale. There is no base map: the console loads nothing from outside.

import { h } from "./dom.js";
import { middleOfCells, paint, projectCells } from "./dots.js";
import { count, plural } from "./format.js";
import { card } from "./parts.js";
import { meaningOf } from "./results.js";
import { redraw } from "./screen.js";
import { middle, outline, project, ring } from "./sphere.js";
import { HEIGHT, Viewport, WIDTH } from "./viewport.js";

let open = { id: "", view: null };
let enlarged = false;

/** `cellMap` is the API's map of the warning's cells, if it has one. With no shape and no cell there is no card. */
export function map({ id, coordinates = {}, coverage, live }, cellMap) {
  const { polygons = [], circles = [], max_wait: maxWait } = coordinates;
  const shapes = [...polygons.map(outline), ...circles.map(({ center, radius_m: radius }) => ring(center, radius))];
  const layers = cellMap?.layers.length > 0 ? cellMap.layers : null;
  if (shapes.length === 0 && !layers) return null;

  const origin = shapes.length > 0 ? middle(shapes.flat()) : middleOfCells(layers);
  const flat = shapes.map((shape) => shape.map((point) => project(origin, point)));
  const cells = layers && projectCells(layers, origin);
  if (open.id !== id) open = { id, view: new Viewport() };
  const { view } = open;
  view.fit(bounds([...flat.flat(), ...(cells?.corners ?? [])]));

  const place = ({ east, north }) => `${view.x(east).toFixed(2)},${view.y(north).toFixed(2)}`;
  const step = round(WIDTH / 4 / view.scale);
  const summary = [polygons.length > 0 && plural(polygons.length, "polygon"), circles.length > 0 && plural(circles.length, "circle")]
    .filter(Boolean).join(", ");
  const caption = [
    shapes.length > 0 ? `${summary}: ${size(bounds(flat.flat()))}, around ${position(origin)}.` : `Around ${position(origin)}.`,
    maxWait !== undefined && `Handsets wait up to ${maxWait} s for a position.`,
    layers && omissions(cellMap, coverage),
  ].filter(Boolean).join(" ");
  return card("map", "Area", [view.buttons(), sizeButton()],
    h("div.frame", { role: "img", "aria-label": `Map. ${caption}`, ...view.controls },
      h("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}` }, h("path.grid", { d: grid(step * view.scale) })),
      cells && h("canvas", { drawn: (canvas) => paint(canvas, cells, view, (result) => keyColour(canvas, result)) }),
      h("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}` },
        ["halo", "shape"].map((part) => flat.map((shape) => h(`polygon.${part}`, { points: shape.map(place).join(" ") }))),
        h("path.scale", { d: `M10 ${HEIGHT - 15}v5h${step * view.scale}v-5` }),
        h("text.distance", { x: 16 + step * view.scale, y: HEIGHT - 9 }, length(step)),
        h("path.north", { d: `M${WIDTH - 14} 38v-16m-4 5l4-5l4 5` }),
        h("text", { x: WIDTH - 14, y: 17, "text-anchor": "middle" }, "N"))),
    layers && h("p.key", layers.map(({ result, cells: n }) =>
      h("span", { key: result, class: meaningOf(result).tone, "data-result": result }, `${live && result === "confirmed" ? "On air" : meaningOf(result).label} ${count(n)}`))),
    h("p.caption", caption));
}

function sizeButton() {
  function onclick({ currentTarget }) {
    enlarged = !enlarged;
    redraw();
    setTimeout(() => currentTarget.closest(".map").scrollIntoView({ block: "nearest" })); // after the redraw
  }
  return h("button.size", { type: "button", class: enlarged && "enlarged", onclick }, enlarged ? "Shrink" : "Enlarge");
}

/** The dots take their colours from the key, and so from the theme. */
function keyColour(canvas, result) {
  return getComputedStyle(canvas.closest(".map").querySelector(`.key [data-result="${CSS.escape(result)}"]`), "::before").backgroundColor;
}

function omissions({ layers, thinned }, { targeted }) {
  const unplaced = targeted - layers.reduce((sum, { cells }) => sum + cells, 0);
  return [unplaced > 0 && `Not shown, for want of a position: ${count(unplaced)}.`, thinned && "There are too many cells to draw them all."].filter(Boolean).join(" ");
}

function bounds(places) {
  const [easts, norths] = [places.map(({ east }) => east), places.map(({ north }) => north)];
  return { west: Math.min(...easts), east: Math.max(...easts), south: Math.min(...norths), north: Math.max(...norths) };
}

/** The largest of 1, 2 or 5 times a power of ten that is at most `metres`. */
function round(metres) {
  const power = 10 ** Math.floor(Math.log10(metres));
  return power * ([5, 2].find((digit) => digit * power <= metres) ?? 1);
}

/** Squares with the side of the scale bar, which lies along one of them. */
function grid(side) {
  let path = "";
  for (let x = 10; x < WIDTH; x += side) path += `M${x} 0V${HEIGHT}`;
  for (let y = HEIGHT - 10; y > 0; y -= side) path += `M0 ${y}H${WIDTH}`;
  return path;
}

function size({ west, east, south, north }) {
  return `${length(east - west)} by ${length(north - south)}`;
}

function length(metres) {
  const [value, unit] = metres < 1000 ? [metres, "m"] : [metres / 1000, "km"];
  return `${count(Number(value.toPrecision(3)))} ${unit}`;
}

function position({ lat, lon }) {
  return `${Math.abs(lat).toFixed(3)}°\u00a0${lat < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(3)}°\u00a0${lon < 0 ? "W" : "E"}`;
}
