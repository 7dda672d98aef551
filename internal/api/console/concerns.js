// What someone must know about a warning before anything else.

import { h } from "./dom.js";
import { FAST, watch } from "./feed.js";
import { plural, sentence, serial, when } from "./format.js";
import { Listing } from "./listing.js";
import { foreign, show, table } from "./parts.js";
import { stopResult } from "./results.js";
import { href } from "./route.js";
import { siteLink } from "./sites.js";

const STOPS_SHOWN = 3;

const unstoppedListing = Listing.forEach(25);

export function concerns(warning) {
  return [
    warning.unstopped > 0 && unstopped(warning),
    warning.stops_awaited > 0 && concern("awaited", "warn", `Waiting for ${plural(warning.stops_awaited, "site")} to answer its Stop`),
    warning.unreached && concern("unreached", "bad", "This warning reached nobody",
      h("p", warning.sites.targeted > 0 ? "No site confirms it. They are listed below, each with its reason." : "No known site is in its area, so it was sent to none.")),
    warning.unshowable && concern("unshowable", "warn", "No handset can show this warning",
      h("p", foreign(sentence(warning.unshowable)), ". Sites are sent it all the same, so their confirmations do not mean that anyone was warned.")),
    warning.test_flag && concern("test-flag", "info", "Sent with the Test Flag",
      h("p", "The request was checked, routed and answered. As the CBC asked, nothing went on air.")),
    partialStops(warning),
    warning.foreign && unmatchedStop(warning),
  ];
}

function concern(name, tone, title, ...body) {
  return h(`section.card.concern.${name}`, { class: tone, "aria-label": title }, h("header", h("h2", title)), body);
}

function unstopped(warning) {
  const listing = unstoppedListing(warning.id);
  const feed = watch(`unstopped ${warning.id}`, `warnings/${encodeURIComponent(warning.id)}/sites`, { unstopped: true, ...listing.query }, FAST);
  const title = `${plural(warning.unstopped, "site")} may still broadcast this warning after its Stop`;
  return concern("unstopped", "bad", title, show(feed, ({ sites: rows }) => [
    table("Sites that have not confirmed the Stop", rows, (row) => row.site, {
      Site: siteLink,
      Stop: stopResult,
      Detail: (row) => row.reason && foreign(sentence(row.reason)),
      UTC: (row) => row.stop && when(row.stop.at),
    }),
    listing.pager(feed, rows.length),
  ]));
}

function partialStops({ live, timeline }) {
  const stops = timeline.filter(({ kind }) => kind === "partial-stop");
  return live && stops.length > 0 && concern("partial", "plain", "Stopped in a part of its area",
    stops.slice(-STOPS_SHOWN).map(({ at, summary }) => h("p", when(at), " UTC: ", foreign(summary))),
    h("p.caption", stops.length > STOPS_SHOWN && "The timeline has the earlier Stops. ", "Coverage still counts the whole area."));
}

function unmatchedStop({ serial_number: number, sites, meant }) {
  return concern("unmatched", meant ? "bad" : "plain", "This Stop matched no warning sent through this gateway",
    h("p", "It named serial number ", h("code", serial(number)), ". ",
      sites.stopped > 0 ? `${plural(sites.stopped, "site")} had that on air from elsewhere, and stopped it.` : "No site has reported stopping anything."),
    meant && h("p", "Was it meant for ",
      h("a", { href: href("warnings", meant.id) }, `message ${meant.message_id}, serial number ${serial(meant.serial_number)}`), "? That one was not stopped by it."));
}
