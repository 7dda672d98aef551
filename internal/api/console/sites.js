// The sites view: every site and its links, and how they compare with the inventory.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { count, plural, sentence, when } from "./format.js";
import { AddressListing } from "./listing.js";
import { badge, card, empty, facts, foreign, show, some, table } from "./parts.js";
import { SITE_KINDS } from "./results.js";
import { href } from "./route.js";

const FILTERS = {
  all: { label: "All", query: {} },
  up: { label: "Connected", query: { connected: "true" } },
  down: { label: "Disconnected", query: { connected: "false" } },
  failing: { label: "Failed cells", query: { failing: true } },
  silent: { label: "Not answering", query: { silent: true } },
  never: { label: "Never connected" },
};

const listing = new AddressListing(50, "all");

export function siteLink({ site, name }) {
  return h("a.site", { href: href("sites", site) }, name && foreign(name), " ", h("code", site));
}

export function siteState({ connected, silent, failed_cells: failed }) {
  return [
    connected ? badge(silent ? "plain" : "good", "Connected") : badge("away", "Disconnected"),
    silent && [" ", badge("warn", "Not answering")],
    failed && [" ", badge("bad", plural(failed.length, "failed cell"))],
  ];
}

export function sitesView({ status, overview }) {
  const replicas = overview.data?.replicas.map(({ node }) => node) ?? [];
  const { query } = FILTERS[listing.filter] ?? FILTERS.all;
  const alsoUnseen = listing.filter === "all" && listing.search && !listing.choices.node && status.data?.inventory;
  return h("div.page",
    h("h1.unseen", "Sites"),
    status.data?.inventory && inventory(status.data.inventory),
    card("network", "Sites", [listing.tabs(FILTERS), query && replicas.length > 1 && replicaChoice(replicas), listing.searchBox("Find by name or ID")],
      query ? knownSites(query, replicas, alsoUnseen && unseenMatches()) : unseenSites()));
}

function replicaChoice(replicas) {
  return h("select", { ...listing.field("node"), "aria-label": "Replica" },
    h("option", { value: "" }, "Every replica"), replicas.map((node) => h("option", { key: node, value: node }, node)));
}

/** The sites that have connected at some time. `others` is drawn beneath them. */
function knownSites(query, replicas, others) {
  const byReplica = replicas.includes(listing.search) && { search: "", node: listing.search };
  const feed = watch("sites", "sites", { ...query, node: listing.choices.node, ...listing.query, ...byReplica }, SLOW);
  return h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ sites }) => [
    sites.length === 0 ? !others && empty("No site matches.") : table("List of sites", sites, (row) => row.site, {
      "Site": siteLink,
      "Kind": ({ kind }) => SITE_KINDS[kind],
      "State": siteState,
      "Tracking areas": (row) => some(row.tais),
      "Links": (row) => row.links.map((link) =>
        h("span.row", { class: !link.up && "quiet" }, h("code", link.address), " to ", foreign(link.node), !link.up && " (down)")),
      "Since (UTC)": since,
      "Last answer (UTC)": sites.some((row) => row.last_answered) && ((row) => row.last_answered && when(row.last_answered)),
      "Restarts": (row) => count(row.restarts),
      "Failures": (row) => count(row.failures),
    }),
    listing.pager(feed, sites.length),
    others,
  ]));
}

/** The inventory's sites that have never connected. */
function unseenSites() {
  const feed = watch("unseen sites", "unseen-sites", listing.query, SLOW);
  return h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ sites }) => [
    sites.length === 0 ? empty("No site matches.") : unseenTable(sites),
    listing.pager(feed, sites.length),
  ]));
}

/** The first of them that the search finds, since someone who looks for a site may not know that it never connected. */
function unseenMatches() {
  const sites = watch("unseen matches", "unseen-sites", { search: listing.search, limit: listing.limit }, SLOW).data?.sites;
  return sites?.length > 0 && unseenTable(sites);
}

function unseenTable(sites) {
  return table("Sites that never connected", sites, (row) => row.site, {
    "Site": ({ site, name }) => h("span.site", name && foreign(name), " ", h("code", site)),
    "Kind": ({ kind }) => SITE_KINDS[kind],
    "State": () => badge("unknown", "Never connected"),
    "Cells in the inventory": (row) => count(row.cells),
  });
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
    "Sites": sites && [
      `${count(sites.connected)} of ${count(sites.listed)} connected, `,
      h("a", { href: href("sites", "", { filter: "down" }) }, `${count(sites.away)} away`), ", ",
      h("a", { href: href("sites", "", { filter: "never" }) }, `${count(sites.never_seen)} never connected`),
    ],
    "Not listed": sites?.unlisted > 0 && `${plural(sites.unlisted, "connected site")} with no cell in the inventory`,
  }));
}
