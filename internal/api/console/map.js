// A warning's coordinates, drawn to scale. There is no base map: the console loads nothing from outside.

import { h } from "./dom.js";
import { count, plural } from "./format.js";
import { card } from "./parts.js";
import { middle, outline, project, ring } from "./sphere.js";

const WIDTH = 320;
const HEIGHT = 200;
const MARGIN = 26;

/** Keeps a shape of no size from being magnified without end. */
const LEAST_SPAN = 100;

export function map({ polygons = [], circles = [], max_wait: maxWait }) {
  const shapes = [...polygons.map(outline), ...circles.map(({ center, radius_m: radius }) => ring(center, radius))];
  const origin = middle(shapes.flat());
  const flat = shapes.map((shape) => shape.map((point) => project(origin, point)));
  const across = extent(flat.flat().map(({ east }) => east));
  const up = extent(flat.flat().map(({ north }) => north));

  // One scale serves both axes and the bar.
  const scale = Math.min((WIDTH - 2 * MARGIN) / Math.max(across.span, LEAST_SPAN), (HEIGHT - 2 * MARGIN) / Math.max(up.span, LEAST_SPAN));
  const place = ({ east, north }) =>
    `${(WIDTH / 2 + (east - across.centre) * scale).toFixed(2)},${(HEIGHT / 2 - 4 - (north - up.centre) * scale).toFixed(2)}`;
  const step = round(WIDTH / 4 / scale);

  const summary = [polygons.length > 0 && plural(polygons.length, "polygon"), circles.length > 0 && plural(circles.length, "circle")]
    .filter(Boolean).join(", ");
  const size = `${length(across.span)} by ${length(up.span)}, around ${position(origin)}.`;
  return card("map", "Area", h("span.quiet", summary),
    h("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${summary}: ${size}` },
      h("path.grid", { d: grid(step * scale) }),
      flat.map((shape) => h("polygon.shape", { points: shape.map(place).join(" ") })),
      h("path.scale", { d: `M10 ${HEIGHT - 15}v5h${step * scale}v-5` }),
      h("text.distance", { x: 16 + step * scale, y: HEIGHT - 9 }, length(step)),
      h("path.north", { d: `M${WIDTH - 14} 38v-16m-4 5l4-5l4 5` }),
      h("text", { x: WIDTH - 14, y: 17, "text-anchor": "middle" }, "N")),
    h("p.caption", size, maxWait !== undefined && ` Handsets wait up to ${maxWait} s for a position.`));
}

function extent(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return { span: most - least, centre: (least + most) / 2 };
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

function length(metres) {
  const [value, unit] = metres < 1000 ? [metres, "m"] : [metres / 1000, "km"];
  return `${count(Number(value.toPrecision(3)))} ${unit}`;
}

function position({ lat, lon }) {
  return `${Math.abs(lat).toFixed(3)}°\u00a0${lat < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(3)}°\u00a0${lon < 0 ? "W" : "E"}`;
}
