// A warning's outcome at each eNodeB. It opens on those that did not broadcast, with the reason.

import { RESULTS } from "./coverage.js";
import { h } from "./dom.js";
import { enodebLink } from "./enodebs.js";
import { FAST, SLOW, watch } from "./feed.js";
import { plural, sentence, when } from "./format.js";
import { Listing } from "./listing.js";
import { badge, card, empty, foreign, show, some, table } from "./parts.js";

const FILTERS = {
  missed: { label: "Not broadcast", query: { missed: true } },
  late: { label: "Late", query: { late: true } },
  all: { label: "All", query: {} },
};

const STOPS = {
  stopped: ["good", "Stopped"],
  idle: ["plain", "Not on air"],
  pending: ["plain", "Waiting"],
  failed: ["bad", "Failed"],
  silent: ["warn", "Silent"],
  away: ["away", "Away"],
};

let open = { id: "", listing: null };

/** The user's place among the sites of warning `id`. Another warning starts afresh. */
export function siteListing(id) {
  if (open.id !== id) open = { id, listing: new Listing(25, "missed") };
  return open.listing;
}

export function sites(warning) {
  const listing = siteListing(warning.id);
  const feed = watch(`sites ${warning.id}`, `warnings/${encodeURIComponent(warning.id)}/enodebs`,
    { ...filterQuery(listing.filter, warning.enodebs), ...listing.query }, warning.live ? FAST : SLOW);
  const title = listing.filter in RESULTS ? `Sites: ${RESULTS[listing.filter].label}` : "Sites";
  return card("sites", title, [listing.tabs(FILTERS), listing.searchBox("Find a site")],
    h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ enodebs }) => [
      enodebs.length === 0 ? empty(feed.loading ? "Loading…" : nothing(listing, warning.enodebs)) : outcomes(enodebs),
      listing.pager(feed, enodebs.length),
    ])));
}

function filterQuery(filter, { pending }) {
  // "Missed" includes those yet to answer, who would bury the first failures.
  if (filter === "missed" && pending > 0) return { result: "failed,silent,away,withheld" };
  return FILTERS[filter]?.query ?? { result: filter };
}

function nothing(listing, { pending }) {
  if (listing.filter !== "missed" || listing.search) return "No site matches.";
  return pending > 0 ? `None so far, with ${plural(pending, "answer")} still to come.` : "No site is known to have missed this warning.";
}

function outcomes(rows) {
  return table("Outcomes", rows, (row) => row.enb, {
    "eNodeB": enodebLink,
    "Result": result,
    "Detail": detail,
    "Stop": rows.some((row) => row.stop) && stop,
    "UTC": (row) => when(row.at),
  });
}

function result(row) {
  if (row.lost_cells) return badge("warn", "Lost cells");
  const { tone, label } = RESULTS[row.result];
  return badge(tone, row.late && row.result === "confirmed" ? "Confirmed late" : label);
}

function detail(row) {
  if (row.reason) return [foreign(sentence(row.reason)), row.lost_cells && h("span.under", some(row.lost_cells))];
  if (!row.cells) return h("span.quiet", RESULTS[row.result].meaning);
  return h("span", { title: row.cells.join(", ") }, plural(row.cells.length, "cell"));
}

function stop({ stop }) {
  if (!stop) return null;
  return [badge(...STOPS[stop.result]), stop.broadcasts > 0 && h("span.under", `after ${plural(stop.broadcasts, "broadcast")}`)];
}
