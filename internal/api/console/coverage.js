// How much of what should have broadcast a warning is on air now, how much has confirmed it, and what that is counted against.

import { h } from "./dom.js";
import { count, plural } from "./format.js";
import { badge, card, empty } from "./parts.js";
import { RADIOS, RESULTS, share, shareOnAir, tally, uncounted, unit } from "./results.js";

const BASES = {
  named: "Counted against the cells that the request names.",
  inventory: "Counted against the inventory's cells in its area.",
  sites: "Counted in sites, against those that have connected. One cell confirms a site, and a site that never connected is not counted.",
  mixed: "Counted in cells on one radio, and on the other in the sites that have connected.",
};

/** A warning's figure in a list: what is on air while it is live, and afterwards what confirmed. */
export function coverageLine({ live, coverage }) {
  if (coverage.targeted === 0) return coverage.provisional && "Counting…";
  return live ? `${tally(coverage, coverage.on_air)} on air` : `${tally(coverage)} confirmed`;
}

/** Every part is always there, so that it can be seen to grow; one cell in 300,000 still shows. */
export function coverageBar(figures, live) {
  const offAir = live ? figures.confirmed - figures.on_air : 0;
  const part = (name, tone, size = 0) => h(`span.${name}`, { class: `${tone} ${size > 0 ? "present" : ""}`, style: { flexGrow: size } });
  return h("span.meter", { role: "img", "aria-label": coverageLine({ live, coverage: figures }) },
    part("confirmed", "good", figures.confirmed - offAir),
    part("off-air", "dark", offAir),
    Object.entries(RESULTS).map(([result, { tone }]) => result !== "confirmed" && part(result, tone, figures.results[result])),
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
  if (figures.targeted === 0) {
    return card("coverage", "Coverage", null, empty(figures.provisional ? "Its cells are being counted." : `No known ${unit(figures)} is in its area.`));
  }
  return card("coverage", "Coverage", h("p.notes", notes),
    h("div.figures",
      warning.live && h("p.figure.now", h("strong", shareOnAir(figures)), " ", h("span", `${tally(figures, figures.on_air)} on air`)),
      h("p.figure.record", h("strong", share(figures)), " ", h("span", `${tally(figures)} confirmed`))),
    coverageBar(figures, warning.live),
    legend(figures, listing),
    h("dl.radios",
      figures.radios.map((part) => radio(part, warning)),
      figures.unasked_radios?.map((name) => h("div", { key: name }, h("dt", RADIOS[name]), h("dd"), h("dd", "Not asked for")))),
    h("p.caption.basis", [
      BASES[figures.basis],
      figures.provisional && "A new count is under way.",
      !warning.live && (warning.final ? "The record is final." : "The record is not final yet."),
    ].filter(Boolean).join(" ")));
}

function legend({ results }, listing) {
  return h("div.legend", Object.entries(RESULTS).map(([result, { label, tone, meaning }]) =>
    (results[result] > 0 || result === "confirmed" || result === listing.filter) &&
      h("button", { ...listing.chooses(result), class: `${tone} ${results[result] ? "" : "none"}`, title: meaning },
        h("span", label), " ", h("strong", count(results[result] ?? 0)))));
}

function radio(figures, { live, live_on: liveOn }) {
  const liveHere = liveOn.includes(figures.radio);
  return h("div", { key: figures.radio, "data-radio": figures.radio },
    h("dt", RADIOS[figures.radio] ?? figures.radio),
    h("dd", coverageBar(figures, live)),
    h("dd",
      figures.refused_requests > 0 ? [badge("bad", `${plural(figures.refused_requests, "request")} refused`), " "] : live && !liveHere && [badge("plain", "Ended"), " "],
      live && [h("strong", `${count(figures.on_air)} on air`), " "],
      figures.targeted > 0 ? `${tally(figures)} confirmed (${share(figures)})` : `No known ${unit(figures)}`));
}
