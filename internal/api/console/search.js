// The list of earlier warnings, which is also where any warning is looked for.

import { h } from "./dom.js";
import { SLOW, watch } from "./feed.js";
import { AddressListing } from "./listing.js";
import { empty, show } from "./parts.js";

const ENDED = "failed,replaced,stopping,stopped,finished,refused";
const FILTERS = { all: { label: "All" }, real: { label: "Real" } };
const FIELDS = {
  from: { label: "From (UTC)", type: "date" },
  to: { label: "To (UTC)", type: "date" },
  identifier: { label: "Identifier", placeholder: "4371" },
  serial: { label: "Serial number", placeholder: "0x4040" },
  id: { label: "ID, or its start" },
};
const DAY = 24 * 60 * 60 * 1000;

const listing = new AddressListing(15, "all");

const usesFields = () => Object.keys(FIELDS).some((name) => listing.choices[name]);

/** Returns the list's `feed` and its `warnings`. While the user is `searching`, they include live ones. */
export function watchEarlier() {
  const { from, to, identifier, serial, id } = listing.choices;
  const searching = Boolean(listing.search) || usesFields();
  if (id) {
    const feed = watch("by ID", `warnings/${encodeURIComponent(id)}`, {}, SLOW);
    return { feed, searching, warnings: feed.data ? [feed.data] : [] };
  }
  const feed = watch("earlier", "warnings", {
    ...listing.query,
    state: !searching && ENDED,
    real: listing.filter === "real",
    since: from,
    until: to && endOfDay(to),
    message_id: identifier,
    serial_number: serial,
  }, SLOW);
  return { feed, searching, warnings: feed.data?.warnings ?? [] };
}

/** What is no date is passed on, for the gateway to say so. */
function endOfDay(date) {
  return new Date(Date.parse(date) + DAY).toJSON() ?? date;
}

/** A field that narrows the list must stay in sight. */
function showFieldsInUse(details) {
  details.open ||= usesFields();
}

/** `list` draws the `warnings`. */
export function earlierSection({ feed, searching }, warnings, list) {
  return h("section.earlier", { "aria-label": "Earlier warnings", "aria-busy": String(feed.loading) },
    h("header", h("h2", searching ? "Found" : "Earlier"), listing.tabs(FILTERS)),
    listing.searchBox("Search the text of warnings"),
    h("details.fields", { drawn: (details) => showFieldsInUse(details) },
      h("summary", "By date, identifier, serial or ID"),
      h("div", Object.entries(FIELDS).map(([name, { label, ...props }]) => h("label", label, h("input", { ...listing.field(name), ...props }))))),
    show(feed, () => [
      warnings.length > 0 ? list(warnings) : empty(searching ? "No warning matches." : "None."),
      listing.pager(feed, warnings.length),
    ]));
}
