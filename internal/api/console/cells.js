// The cells that missed a warning, by tracking area; and the cells of one area, or with one result.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { count, plural, sentence, when } from "./format.js";
import { Listing } from "./listing.js";
import { card, empty, foreign, show, table } from "./parts.js";
import { meaningOf, missed, resultBadge, RESULTS, unit } from "./results.js";
import { siteLink } from "./sites.js";

const AREAS_SHOWN = 50;
const REASONS_SHOWN = 5;

/** Its filter is a result, a tracking area, ALL_MISSED, or empty for the table of areas. */
export const cellListing = Listing.forEach(25, "");

const ALL_MISSED = "missed";

export function cells(warning, detail) {
  const listing = cellListing(warning.id);
  const noun = `${unit(warning.coverage)}s`;
  if (listing.filter) return list(warning, listing, noun);
  return missed(warning.coverage) > 0 &&
    card("cells", `Missed ${noun} by tracking area`, h("button", listing.chooses(ALL_MISSED), "List all"), show(detail, (data) => areas(data, listing)));
}

function areas({ missed_areas: all, missed_area_count: total }, listing) {
  const shown = all.slice(0, AREAS_SHOWN);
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
    total > shown.length && h("p.caption", `These are the worst ${shown.length} of ${count(total)}. The report has them all.`),
  ];
}

function list(warning, listing, noun) {
  const { filter } = listing;
  const [title, query] = filter in RESULTS
    ? [`${sentence(noun)}: ${meaningOf(filter).label}`, { result: filter }]
    : filter === ALL_MISSED ? [`Missed ${noun}`, { missed: true }] : [`Missed ${noun} in ${filter}`, { missed: true, tai: filter }];
  const feed = watch(`cells ${warning.id}`, `warnings/${encodeURIComponent(warning.id)}/cells`, { ...query, ...listing.query }, SLOW);
  return card("cells", title, h("button", listing.chooses(""), "Close"),
    h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ cells: rows }) => [
      rows.length === 0 ? empty("None.") : table(title, rows, (row) => row.cell ?? row.site, {
        "Cell": rows.some((row) => row.cell) && (({ cell, name }) => cell && h("span.site", name && foreign(name), " ", h("code", cell))),
        "Site": ({ site, site_name: name, result }) => site && (result === "no-site" ? h("code", site) : siteLink({ site, name })),
        "Result": (row) => resultBadge(row.result),
        "Detail": (row) => (row.reason ? foreign(sentence(row.reason)) : row.confirmed_at && [when(row.confirmed_at), " UTC"]),
      }),
      listing.pager(feed, rows.length),
    ])));
}
