// How much of what should have broadcast a warning has confirmed it, and what that is counted against.

import { h } from "./dom.js";
import { downloads } from "./download.js";
import { count, plural } from "./format.js";
import { card, empty, some } from "./parts.js";
import { RESULTS, share, tally, uncounted, unit } from "./results.js";

const BASES = {
  named: "Counted against the cells that the request names.",
  inventory: "Counted against the inventory's cells in its area.",
  sites: "Counted in sites, against those that have connected. One cell confirms a site, and a site that never connected is not counted.",
  mixed: "Counted in cells on one radio, and on the other in the sites that have connected.",
};

const RADIOS = { lte: "4G (LTE)", nr: "5G (NR)" };

export function coverageLine({ coverage }) {
  return [
    coverage.targeted > 0 && tally(coverage),
    coverage.unknown_tai_count > 0 && h("span.row", `${plural(coverage.unknown_tai_count, "area")} unknown`),
  ];
}

/** Every part is always there, so that it can be seen to grow; one cell in 300,000 still shows. */
export function coverageBar(figures) {
  const { results } = figures;
  return h("span.meter", { role: "img", "aria-label": `${tally(figures)} confirmed` },
    Object.entries(RESULTS).map(([result, { tone }]) =>
      h(`span.${result}`, { class: `${tone} ${results[result] > 0 ? "present" : ""}`, style: { flexGrow: results[result] ?? 0 } })),
    // What is missing and cannot be counted has no true width, but a full bar would deny it.
    uncounted(figures) && h("span.uncounted"));
}

/** Each count is also the button that lists its cells in `listing`. */
export function coverage(warning, listing) {
  const figures = warning.coverage;
  const { late, stopped } = warning.sites;
  const notes = [
    late > 0 && h("span", `${plural(late, "site")} got it late, by catch-up`),
    stopped > 0 && h("span", `${plural(stopped, "site")} reported stopping it`),
  ];
  return card("coverage", "Coverage", [h("p.notes", notes), downloads(warning)],
    figures.targeted === 0 ? empty(`No known ${unit(figures)} is in its area.`) : [
      h("p.figure", h("strong", share(figures)), " ", h("span", `${tally(figures)} confirmed`)),
      coverageBar(figures),
      legend(figures, listing),
    ],
    figures.radios.some(({ radio }) => radio !== "lte") && h("dl.radios", figures.radios.map(radio)),
    doubts(figures),
    h("p.caption.basis", figures.provisional ? "Its cells are being counted. These figures are of sites meanwhile." : BASES[figures.basis]));
}

function legend({ results }, listing) {
  return h("div.legend", Object.entries(RESULTS).map(([result, { label, tone, meaning }]) =>
    (results[result] > 0 || result === "confirmed" || result === listing.filter) &&
      h("button", { ...listing.chooses(result), class: `${tone} ${results[result] ? "" : "none"}`, title: meaning },
        h("span", label), " ", h("strong", count(results[result] ?? 0)))));
}

function radio(figures) {
  return h("div", { key: figures.radio },
    h("dt", RADIOS[figures.radio] ?? figures.radio),
    h("dd", coverageBar(figures)),
    h("dd", figures.targeted > 0 ? [h("strong", share(figures)), " ", tally(figures)] : `No known ${unit(figures)}`));
}

/** What the figures leave out. */
function doubts({ unknown_tais: tais, unknown_tai_count: unknown, unlisted_cells: cells, unlisted_misses: misses }) {
  return [
    unknown > 0 && h("p.doubt.bad", h("strong", `No known site serves ${plural(unknown, "tracking area")} that it names: `), some(tais, unknown, 8)),
    misses > 0 && h("p.doubt.warn", h("strong", `${plural(misses, "further site")} missed it`), ", with no cell in this count. See Sites."),
    cells > 0 && h("p.doubt.plain", `${plural(cells, "further cell")} confirmed it, which the inventory does not put in its area.`),
  ];
}
