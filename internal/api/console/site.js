// One site: its links, what it made of recent warnings, and its record.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { sentence, serial, when } from "./format.js";
import { title } from "./kind.js";
import { linkTable } from "./links.js";
import { Listing } from "./listing.js";
import { badge, card, empty, facts, foreign, show, some, table } from "./parts.js";
import { outcomeColumns, SITE_KINDS } from "./results.js";
import { href } from "./route.js";
import { siteState } from "./sites.js";

const INCIDENT_TONES = { connected: "good", disconnected: "away", restart: "warn", failure: "bad" };

const outcomeListing = Listing.forEach(10);
const incidentListing = Listing.forEach(25);

export function siteView(id) {
  return h("div.page", { key: id },
    h("a", { href: href("sites") }, "← All sites"),
    show(watch(`site ${id}`, `sites/${encodeURIComponent(id)}`, {}, SLOW), (site) => [
      h("h1", foreign(site.name || site.site)),
      card("identity", SITE_KINDS[site.kind], h("span", siteState(site)), facts({
        "ID": h("code.whole", site.site),
        "Tracking areas": some(site.tais, undefined, Infinity),
        "Failed cells": some(site.failed_cells, undefined, Infinity),
        "Last answer": site.last_answered && [when(site.last_answered), " UTC, to this replica"],
        "First seen": [when(site.first_seen), " UTC"],
      })),
      recentOutcomes(id),
      card("links", "Links", null, linkTable("Links to replicas", site.links)),
      incidents(id),
    ]));
}

function recentOutcomes(id) {
  const listing = outcomeListing(id);
  const feed = watch(`outcomes ${id}`, `sites/${encodeURIComponent(id)}/outcomes`, listing.query, SLOW);
  return card("outcomes", "Recent warnings", null, show(feed, ({ outcomes }) => [
    outcomes.length === 0 ? empty("No warning on record was for this site.") : table("Outcomes, newest first", outcomes, (row) => row.warning.id, {
      "Warning": ({ warning }) => h("a.site", { href: href("warnings", warning.id) },
        foreign(title(warning)), " ", h("code", `${warning.message_id}, ${serial(warning.serial_number)}`)),
      "Received (UTC)": ({ warning }) => when(warning.received_at),
      ...outcomeColumns(outcomes),
    }),
    listing.pager(feed, outcomes.length),
  ]));
}

function incidents(id) {
  const listing = incidentListing(id);
  const feed = watch(`incidents ${id}`, "site-incidents", { site: id, ...listing.query }, SLOW);
  return card("incidents", "Record", null, show(feed, ({ incidents }) => [
    table("Events, newest first", incidents, (row) => `${row.at} ${row.kind} ${row.node}`, {
      "UTC": (row) => when(row.at),
      "Event": (row) => badge(INCIDENT_TONES[row.kind] ?? "plain", sentence(row.kind)),
      "Replica": (row) => foreign(row.node),
      "Detail": (row) => some(row.cells) ?? foreign(row.detail),
    }),
    listing.pager(feed, incidents.length),
  ]));
}
