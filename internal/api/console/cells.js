// The cells that missed a warning, by tracking area; and the cells of one area, or with one result.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { count, plural, sentence, when } from "./format.js";
import { Listing } from "./listing.js";
import { badge, card, empty, foreign, show, table } from "./parts.js";
import { meaningOf, missed, resultBadge, RESULTS, unit } from "./results.js";
import { siteLink } from "./sites.js";

const REASONS_SHOWN = 5;
const ALL_MISSED = "missed";
const TRACKING_AREA = /^\d{3}-\d{2,3}:(5gs:)?\d+$/;

/** Its filter is a result, a tracking area, ALL_MISSED, or empty for the table of areas. */
export const cellListing = Listing.forEach(25);
const areaListing = Listing.forEach(10);

export function cells(warning, detail) {
  const listing = cellListing(warning.id);
  const noun = `${unit(warning.coverage)}s`;
  if (listing.filter || listing.search) return list(warning, listing, noun);
  return missed(warning.coverage) > 0 &&
    card("cells", `Missed ${noun} by tracking area`, [searchBox(listing), h("button", listing.chooses(ALL_MISSED), "List all")],
      show(detail, (data) => areas(data, areaListing(warning.id), listing)));
}

function searchBox(listing) {
  return listing.searchBox("Find a cell, site or area");
}

/** The gateway gives all the areas at once, so `pages` turns them here. */
function areas({ missed_areas: all, missed_area_count: total }, pages, listing) {
  const from = pages.query.after ?? 0;
  const shown = all.slice(from, from + pages.limit);
  const next = from + shown.length < all.length && from + shown.length;
  return [
    table("Tracking areas, worst first", shown, (area) => area.tai, {
      "Tracking area": ({ tai }) => (tai ? h("button.link", listing.chooses(tai), h("code", tai)) : h("span.quiet", "Not known")),
      "Missed": (area) => h("span.whole-line", h("strong", count(area.missed)), ` of ${count(area.targeted)}`),
      "Why": ({ reasons }) => [
        reasons.slice(0, REASONS_SHOWN).map((miss) =>
          h("span.why", resultBadge(miss.result, `${count(miss.count)} · `), foreign(sentence(miss.reason)))),
        reasons.length > REASONS_SHOWN && h("span.under", `and ${plural(reasons.length - REASONS_SHOWN, "other reason")}`),
      ],
    }),
    pages.pager({ data: { next } }, shown.length),
    total > all.length && h("p.caption", `These are the worst ${count(all.length)} of ${count(total)}. Type any other in the search box.`),
  ];
}

/** The title of the list that a filter gives, and the API's parameters for it. */
function selection(filter, noun) {
  if (filter === "") return [sentence(noun), {}];
  if (filter === ALL_MISSED) return [`Missed ${noun}`, { missed: true }];
  if (filter in RESULTS) return [`${sentence(noun)}: ${meaningOf(filter).label}`, { result: filter }];
  return [`Missed ${noun} in ${filter}`, { missed: true, tai: filter }];
}

function list(warning, listing, noun) {
  const [title, query] = selection(listing.filter, noun);
  const byArea = TRACKING_AREA.test(listing.search) && { search: "", tai: listing.search };
  const feed = watch(`cells ${warning.id}`, `warnings/${encodeURIComponent(warning.id)}/cells`, { ...query, ...listing.query, ...byArea }, SLOW);
  const close = h("button", { type: "button", onclick: () => listing.choose({ filter: "", search: "" }) }, "Close");
  return card("cells", title, [searchBox(listing), close],
    h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ cells: rows }) => [
      rows.length === 0 ? empty("None.") : table(title, rows, (row) => row.cell ?? row.site, {
        "Cell": rows.some((row) => row.cell) && (({ cell, name }) => cell && h("span.site", name && foreign(name), " ", h("code", cell))),
        "Site": ({ site, site_name: name, result }) => site && (result === "no-site" ? h("code", site) : siteLink({ site, name })),
        "Result": (row) => [resultBadge(row.result), warning.live && row.result === "confirmed" && !row.on_air && [" ", badge("dark", "Not on air")]],
        "Detail": (row) => (row.reason ? foreign(sentence(row.reason)) : row.confirmed_at && [when(row.confirmed_at), " UTC"]),
      }),
      listing.pager(feed, rows.length),
    ])));
}
