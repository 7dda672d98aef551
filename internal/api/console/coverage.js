// How many of a warning's eNodeBs have confirmed it, and what became of the rest.

import { h } from "./dom.js";
import { count, percent, plural } from "./format.js";
import { card, empty } from "./parts.js";

/** The results that add up to the eNodeBs targeted, in the order of the bar. */
export const RESULTS = {
  confirmed: { label: "Confirmed", tone: "good", meaning: "Named cells that broadcast it" },
  pending: { label: "Waiting", tone: "plain", meaning: "Its answer is awaited" },
  failed: { label: "Failed", tone: "bad", meaning: "Named no cell, or could not be sent the request" },
  silent: { label: "Silent", tone: "warn", meaning: "Did not answer" },
  away: { label: "Away", tone: "away", meaning: "Was not connected, and has not caught up" },
  withheld: { label: "Withheld", tone: "info", meaning: "Catch-up left the warning out" },
};

export function coverageLine({ confirmed, targeted }) {
  return targeted > 0 ? `${count(confirmed)} of ${count(targeted)} confirmed` : "";
}

/** Every part is always there, so that it can be seen to grow; one site in 10,000 still shows. */
export function coverageBar(counts) {
  return h("span.meter", { role: "img", "aria-label": coverageLine(counts) || "No eNodeB yet" },
    Object.entries(RESULTS).map(([result, { tone }]) =>
      h(`span.${result}`, { class: `${tone} ${counts[result] > 0 ? "present" : ""}`, style: { flexGrow: counts[result] } })));
}

/** Each count is also the button that lists its sites in `listing`. */
export function coverage(warning, listing) {
  const counts = warning.enodebs;
  if (counts.targeted === 0) return card("coverage", "Coverage", null, empty("No eNodeB is on record for this warning."));
  const unstopped = warning.state.startsWith("stop") ? counts.confirmed - counts.stopped : 0;
  const notes = [
    counts.lost > 0 && h("strong", `${count(counts.lost)} lost it in some cell since`),
    counts.late > 0 && h("span", `${count(counts.late)} got it late, by catch-up`),
    unstopped > 0 && h("strong", `${count(unstopped)} yet to report stopping it`),
    counts.stopped > 0 && h("span", `${count(counts.stopped)} reported stopping it`),
  ];
  return card("coverage", "Coverage", h("p.notes", notes),
    h("p.figure",
      h("strong", percent(counts.confirmed, counts.targeted)), " ",
      h("span", `${count(counts.confirmed)} of ${plural(counts.targeted, "eNodeB")} confirmed`)),
    coverageBar(counts),
    h("div.legend", Object.entries(RESULTS).map(([result, { label, tone, meaning }]) =>
      h("button", { ...listing.chooses(result), class: `${tone} ${counts[result] ? "" : "none"}`, title: meaning },
        h("span", label), " ", h("strong", count(counts[result]))))));
}
