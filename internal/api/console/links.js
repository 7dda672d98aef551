// The links view: CBCs and replicas. Its first card needs no history.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { plural, sentence, when } from "./format.js";
import { SEVERITY_TONES } from "./health.js";
import { Listing } from "./listing.js";
import { badge, card, empty, facts, foreign, show, some, table } from "./parts.js";
import { SITE_KINDS } from "./results.js";
import { href } from "./route.js";

const FILTERS = {
  true: { label: "Connected" },
  false: { label: "Earlier" },
};

const listing = new Listing(25, "true");

export function linksView({ status, overview }) {
  return h("div.page",
    h("h1.unseen", "Links"),
    card("replica", "This replica", null, show(status, (data) => [replica(data), findings(data.findings)])),
    cbcs(),
    card("replicas", "Replicas", null, show(overview, ({ replicas }) =>
      table("List of replicas", replicas, (row) => row.node, {
        "Replica": ({ node }) => h("a", { href: href("sites", "", { node }), title: "Its sites" }, foreign(node)),
        "State": (row) => (row.lost ? badge("bad", "Lost") : upOrDown(row)),
        "Last heard of (UTC)": (row) => when(row.last_seen),
      }))),
    overview.data?.gaps.length > 0 && gaps(overview.data.gaps));
}

function replica({ node, version, health: { cbcs: addresses, sites } }) {
  const kinds = Object.entries(SITE_KINDS).filter(([kind]) => sites[kind] > 0);
  return facts({
    Name: foreign(node),
    Version: version,
    CBCs: some(addresses, undefined, Infinity) ?? "None connected",
    Sites: kinds.map(([kind, noun]) => plural(sites[kind], noun)).join(", ") || "None connected",
  });
}

function findings(rows) {
  return table("Findings", rows, (row) => `${row.code} ${row.sentence}`, {
    Subject: (row) => row.subject,
    State: ({ severity }) => badge(SEVERITY_TONES[severity], severity === "ok" ? "OK" : sentence(severity)),
    Finding: (row) => [foreign(row.sentence), " ", row.effect, row.cause && h("span.under", foreign(row.cause))],
  });
}

function cbcs() {
  const feed = watch("cbcs", "cbcs", { connected: listing.filter, ...listing.query }, SLOW);
  return card("cbcs", "CBCs", listing.tabs(FILTERS),
    h("div", { "aria-busy": String(feed.loading) }, show(feed, ({ cbcs }) => [
      cbcs.length > 0 ? linkTable("Links to CBCs", cbcs) : empty("None."),
      listing.pager(feed, cbcs.length),
    ])));
}

export function linkTable(label, links) {
  const anyDown = links.some((link) => !link.up);
  return table(label, links, (link) => `${link.node} ${link.address} ${link.connected_at}`, {
    "Address": (link) => [link.name && [foreign(link.name), " "], h("code", link.address)],
    "State": upOrDown,
    "Replica": (link) => foreign(link.node),
    "Connected (UTC)": (link) => when(link.connected_at),
    "Disconnected (UTC)": anyDown && ((link) => link.disconnected_at && when(link.disconnected_at)),
    "Reason": anyDown && ((link) => foreign(link.reason)),
  });
}

function upOrDown({ up }) {
  return up ? badge("good", "Up") : badge("away", "Down");
}

function gaps(rows) {
  return card("gaps", "Gaps in the history", null, table("List of gaps", rows, (gap) => `${gap.stream} ${gap.first} ${gap.at}`, {
    "Found (UTC)": (gap) => when(gap.at),
    "Kind": (gap) => badge("warn", sentence(gap.kind)),
    "Stream": (gap) => gap.stream,
    "Missing": (gap) => (gap.since ? ["From ", when(gap.since), gap.until && [" to ", when(gap.until)]] : `Records ${gap.first} ${gap.last ? `to ${gap.last}` : "on"}`),
    "Detail": (gap) => foreign(gap.detail),
  }));
}
