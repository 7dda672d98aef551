// What someone must know about a warning before anything else. The gateway decides what that is.

import { h } from "./dom.js";
import { FAST, watch } from "./feed.js";
import { sentence, serial, when } from "./format.js";
import { SEVERITY_TONES } from "./health.js";
import { Listing } from "./listing.js";
import { foreign, show, table } from "./parts.js";
import { stopResult } from "./results.js";
import { href } from "./route.js";
import { siteLink } from "./sites.js";

/** What helps to act on a concern, by its code. */
const AIDS = { "unstopped": unstoppedSites, "mistyped-stop": meantLink };

const unstoppedListing = Listing.forEach(10);

export function concerns(warning) {
  return warning.concerns.map(({ code, severity, label, sentence: text }) =>
    h("section.card.concern", { key: code, class: SEVERITY_TONES[severity], "data-concern": code, "aria-label": label },
      h("h2", foreign(text)),
      AIDS[code]?.(warning)));
}

function unstoppedSites(warning) {
  const listing = unstoppedListing(warning.id);
  const feed = watch(`unstopped ${warning.id}`, `warnings/${encodeURIComponent(warning.id)}/sites`, { unstopped: true, ...listing.query }, FAST);
  return show(feed, ({ sites: rows }) => [
    table("Sites that have not confirmed the Stop", rows, (row) => row.site, {
      Site: siteLink,
      Stop: stopResult,
      Detail: (row) => row.reason && foreign(sentence(row.reason)),
      UTC: (row) => row.stop && when(row.stop.at),
    }),
    listing.pager(feed, rows.length),
  ]);
}

function meantLink({ meant }) {
  return h("p", h("a", { href: href("warnings", meant.id) }, `Open message ${meant.message_id}, serial number ${serial(meant.serial_number)}`));
}
