// The eNodeBs view: every site and its links, or one site and its record.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { count, plural, sentence, when } from "./format.js";
import { linkTable } from "./links.js";
import { Listing } from "./listing.js";
import { badge, card, empty, facts, foreign, show, some, table } from "./parts.js";
import { href } from "./route.js";

const FILTERS = {
  all: { label: "All", query: {} },
  up: { label: "Connected", query: { connected: "true" } },
  down: { label: "Disconnected", query: { connected: "false" } },
  failing: { label: "Failed cells", query: { failing: true } },
};

const INCIDENT_TONES = { connected: "good", disconnected: "away", restart: "warn", failure: "bad" };

const listing = new Listing(50, "all");
let record = { id: "", listing: null };

export function enodebsView(id) {
  return h("div.page", { key: id }, id ? one(id) : all());
}

export function enodebLink({ enb, name }) {
  return h("a.site", { href: href("enodebs", enb) }, name && foreign(name), " ", h("code", enb));
}

function all() {
  const feed = watch("enodebs", "enodebs", { ...FILTERS[listing.filter].query, ...listing.query }, SLOW);
  return [
    h("h1.unseen", "eNodeBs"),
    card("enodebs", "eNodeBs", [listing.tabs(FILTERS), listing.searchBox("Find by name or ID")],
      h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ enodebs }) => [
        enodebs.length === 0 ? empty("No eNodeB matches.") : table("List of eNodeBs", enodebs, (row) => row.enb, {
          "eNodeB": enodebLink,
          "State": state,
          "Tracking areas": (row) => some(row.tais),
          "Links": (row) => row.links.map((link) =>
            h("span.row", { class: !link.up && "quiet" }, h("code", link.address), " to ", foreign(link.node), !link.up && " (down)")),
          "Since (UTC)": since,
          "Restarts": (row) => count(row.restarts),
          "Failures": (row) => count(row.failures),
        }),
        listing.pager(feed, enodebs.length),
      ]))),
  ];
}

function state({ connected, failed_cells: failed }) {
  return [
    connected ? badge("good", "Connected") : badge("away", "Disconnected"),
    failed && [" ", badge("bad", plural(failed.length, "failed cell"))],
  ];
}

function since({ connected, links }) {
  const times = links.filter((link) => link.up === connected).map((link) => Date.parse(link.disconnected_at ?? link.connected_at));
  return times.length > 0 && when(connected ? Math.min(...times) : Math.max(...times));
}

function one(id) {
  return [
    h("a", { href: href("enodebs") }, "← All eNodeBs"),
    show(watch(`enodeb ${id}`, `enodebs/${encodeURIComponent(id)}`, {}, SLOW), (enodeb) => [
      h("h1", foreign(enodeb.name || enodeb.enb)),
      card("enodeb", "eNodeB", h("span", state(enodeb)), facts({
        "Global eNB ID": h("code.whole", enodeb.enb),
        "Tracking areas": some(enodeb.tais, undefined, Infinity),
        "Failed cells": some(enodeb.failed_cells, undefined, Infinity),
        "First seen": [when(enodeb.first_seen), " UTC"],
      })),
      card("links", "Links", null, linkTable("Links to replicas", enodeb.links)),
      incidents(id),
    ]),
  ];
}

function incidents(id) {
  if (record.id !== id) record = { id, listing: new Listing(25) };
  const feed = watch(`incidents ${id}`, "incidents", { enb: id, ...record.listing.query }, SLOW);
  return card("incidents", "Record", null, show(feed, ({ incidents }) => [
    table("Events, newest first", incidents, (row) => `${row.at} ${row.kind} ${row.node}`, {
      "UTC": (row) => when(row.at),
      "Event": (row) => badge(INCIDENT_TONES[row.kind] ?? "plain", sentence(row.kind)),
      "Replica": (row) => foreign(row.node),
      "Detail": (row) => some(row.cells) ?? foreign(row.detail),
    }),
    record.listing.pager(feed, incidents.length),
  ]));
}
