// The sites view: every site and its links, and how they compare with the inventory.

import { h } from "./dom.js";
import { SITE_KINDS } from "./extent.js";
import { SLOW, watch } from "./feed.js";
import { count, plural, sentence, when } from "./format.js";
import { Listing } from "./listing.js";
import { badge, card, empty, facts, foreign, show, some, table } from "./parts.js";
import { href } from "./route.js";

const FILTERS = {
  all: { label: "All", query: {} },
  up: { label: "Connected", query: { connected: "true" } },
  down: { label: "Disconnected", query: { connected: "false" } },
  failing: { label: "Failed cells", query: { failing: true } },
  silent: { label: "Not answering", query: { silent: true } },
};

const listing = new Listing(50, "all");

export function siteLink({ site, name }) {
  return h("a.site", { href: href("sites", site) }, name && foreign(name), " ", h("code", site));
}

export function siteState({ connected, failed_cells: failed }) {
  return [
    connected ? badge("good", "Connected") : badge("away", "Disconnected"),
    failed && [" ", badge("bad", plural(failed.length, "failed cell"))],
  ];
}

export function sitesView({ status }) {
  const feed = watch("sites", "sites", { ...FILTERS[listing.filter].query, ...listing.query }, SLOW);
  return h("div.page",
    h("h1.unseen", "Sites"),
    status.data?.inventory && inventory(status.data.inventory),
    card("network", "Sites", [listing.tabs(FILTERS), listing.searchBox("Find by name or ID")],
      h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ sites }) => [
        sites.length === 0 ? empty("No site matches.") : table("List of sites", sites, (row) => row.site, {
          "Site": siteLink,
          "Kind": ({ kind }) => SITE_KINDS[kind],
          "State": siteState,
          "Tracking areas": (row) => some(row.tais),
          "Links": (row) => row.links.map((link) =>
            h("span.row", { class: !link.up && "quiet" }, h("code", link.address), " to ", foreign(link.node), !link.up && " (down)")),
          "Since (UTC)": since,
          "Restarts": (row) => count(row.restarts),
          "Failures": (row) => count(row.failures),
        }),
        listing.pager(feed, sites.length),
      ]))));
}

function since({ connected, links }) {
  const times = links.filter((link) => link.up === connected).map((link) => Date.parse(link.disconnected_at ?? link.connected_at));
  return times.length > 0 && when(connected ? Math.min(...times) : Math.max(...times));
}

function inventory({ file, ok, problem, cells, modified_at: modified, bad_rows: badRows = [], bad_row_count: bad, sites }) {
  return card("inventory", "Inventory", !ok && badge("warn", "Needs mending"), facts({
    "File": [h("code", file), modified && [", as of ", when(modified), " UTC"]],
    "Problem": problem && foreign(sentence(problem)),
    "Bad rows": bad > 0 && [badRows.map((row) => h("span.row", foreign(row))), bad > badRows.length && h("span.quiet", `and ${count(bad - badRows.length)} more`)],
    "Cells": sites ? `${count(sites.cells_connected)} of ${count(cells)} are at connected sites` : count(cells),
    "Sites": sites && `${count(sites.connected)} of ${count(sites.listed)} connected, ${count(sites.away)} away, ${count(sites.never_seen)} never seen`,
    "Missing": sites && some(sites.missing, sites.away + sites.never_seen, Infinity),
    "Not listed": sites?.unlisted > 0 && `${plural(sites.unlisted, "connected site")} with no cell in the inventory`,
  }));
}
