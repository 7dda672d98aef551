// A warning's outcome at each site. It opens on those that did not broadcast, with the reason.

import { h } from "./dom.js";
import { FAST, SLOW, watch } from "./feed.js";
import { plural, when } from "./format.js";
import { Listing } from "./listing.js";
import { card, empty, show, table } from "./parts.js";
import { missed, outcomeColumns, unit } from "./results.js";
import { siteLink } from "./sites.js";

const FILTERS = {
  missed: { label: "Not broadcast", query: { missed: true } },
  late: { label: "Late", query: { late: true } },
  all: { label: "All", query: {} },
};

const listings = Listing.forEach(10, "missed");

export function outcomes(warning) {
  const listing = listings(warning.id);
  const feed = watch(`sites ${warning.id}`, `warnings/${encodeURIComponent(warning.id)}/sites`,
    { ...filterQuery(listing.filter, warning), ...listing.query }, warning.live ? FAST : SLOW);
  return card("sites", "Sites", [listing.tabs(FILTERS), listing.searchBox("Find a site")],
    h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ sites }) => [
      sites.length === 0
        ? empty(feed.loading ? "Loading…" : nothing(listing, warning))
        : table("Outcomes", sites, (row) => row.site, { Site: siteLink, ...outcomeColumns(sites), UTC: (row) => when(row.at) }),
      listing.pager(feed, sites.length),
    ])));
}

function filterQuery(filter, { sites, away_elsewhere: awayElsewhere }) {
  // "Missed" includes those yet to answer, who would bury the first failures.
  if (filter !== "missed" || (sites.pending === 0 && !awayElsewhere)) return FILTERS[filter].query;
  return { result: `failed,silent,withheld${awayElsewhere ? "" : ",away"}` };
}

/** An empty list of sites is no proof that nothing was missed. */
function nothing(listing, { sites, coverage, away_elsewhere: awayElsewhere }) {
  if (listing.filter !== "missed" || listing.search) return "No site matches.";
  if (sites.pending > 0) return `None so far, with ${plural(sites.pending, "answer")} still to come.`;
  if (sites.targeted === 0 || (sites.targeted === sites.away && awayElsewhere)) return "No site that answered has a cell in its area.";
  if (sites.confirmed < sites.targeted) return "Loading…"; // The counts are newer than the list.
  const said = "Each site that was sent it named some cell that broadcasts";
  if (missed(coverage) > 0) return `${said}, yet ${plural(missed(coverage), unit(coverage))} missed it.`;
  return coverage.unknown_tai_count > 0 ? `${said}, but part of its area has no known site.` : `${said}.`;
}
