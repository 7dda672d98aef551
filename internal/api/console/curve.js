// Coverage over time. The axis is logarithmic: sites answer in milliseconds, and catch up in hours.

import { h } from "./dom.js";
import { card } from "./parts.js";
import { share, unit } from "./results.js";

/** In seconds. */
const START = 0.01;
const MARKS = [1, 4, 10, 60];
const TICKS = new Map([[0.1, "0.1 s"], [1, "1 s"], [4, "4 s"], [10, "10 s"], [60, "60 s"], [600, "10 min"], [3600, "1 h"], [86400, "1 d"]]);

/** `age` is how many of the warning's seconds the history has. The line goes no further than that. */
export function curve(detail, age) {
  const last = detail.curve.at(-1)?.seconds ?? 0;
  const end = 1.5 * Math.max(MARKS.at(-1), last);
  const x = (seconds) => (100 * Math.log(Math.max(seconds, START) / START)) / Math.log(end / START);
  const steps = detail.curve.map(({ seconds, percent }) => `H${x(seconds).toFixed(2)}V${(100 - percent).toFixed(2)}`).join("");
  const line = `M0 100${steps}H${x(Math.min(Math.max(age, last), end)).toFixed(2)}`;
  const ticks = [...TICKS].filter(([seconds]) => seconds < end && (end < 3600 || seconds !== 4));
  return card("curve", "Coverage over time", null, h("div.plot",
    h("svg", { role: "img", "aria-label": `The share of ${unit(detail)}s that had confirmed, by the time since the request` },
      [0, 50, 100].map((percent) => [
        h("line.grid", { x2: "100%", y1: `${100 - percent}%`, y2: `${100 - percent}%` }),
        h("text", { x: -6, y: `${100 - percent}%`, dy: 4, "text-anchor": "end" }, `${percent}%`),
      ]),
      ticks.map(([seconds, label]) => [
        h("line.grid", { x1: `${x(seconds)}%`, x2: `${x(seconds)}%`, y2: "100%" }),
        h("text", { x: `${x(seconds)}%`, y: "100%", dy: 15, "text-anchor": "middle" }, label),
      ]),
      h("svg.good", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, h("path.under", { d: `${line}V100z` }), h("path.line", { d: line })),
      detail.shares.map(({ seconds, percent }) => h("circle.good", { cx: `${x(seconds)}%`, cy: `${100 - percent}%`, r: 3.5 }))),
    h("dl.shares", MARKS.map((mark) => {
      const point = detail.shares.find(({ seconds }) => seconds === mark);
      return h("div", h("dt", `At ${mark} s`), h("dd", point ? share(detail, point) : h("span.quiet", "Not yet")));
    }))));
}
