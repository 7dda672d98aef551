// One warning: how far it got, what it says, where, and what happened when.

import { coverage } from "./coverage.js";
import { h } from "./dom.js";
import { watch } from "./feed.js";
import { ago, count, duration, plural, serial, when } from "./format.js";
import { handset } from "./handset.js";
import { kindTag, look, stateBadge, title } from "./kind.js";
import { map } from "./map.js";
import { card, facts, foreign, show, some } from "./parts.js";
import { href } from "./route.js";
import { siteListing, sites } from "./sites.js";
import { timeline } from "./timeline.js";

export function warningDetail(id) {
  return show(watch(`warning ${id}`, `warnings/${encodeURIComponent(id)}`), (warning) =>
    h("article.warning", { class: look(warning) },
      headline(warning),
      h("div.columns",
        h("div.wide",
          warning.refusal ? refusal(warning.refusal) : [coverage(warning, siteListing(id)), sites(warning)],
          timeline(warning),
          warning.coordinates && request(warning)),
        h("div.narrow", handset(warning), warning.coordinates ? map(warning.coordinates) : request(warning)))));
}

function headline(warning) {
  return h("header.headline",
    kindTag(warning),
    h("h2", title(warning)),
    stateBadge(warning),
    h("p", "Received ", when(warning.received_at), " UTC, ", ago(warning.received_at)));
}

function refusal({ cause, reason }) {
  return card("refused", "Refused", null,
    h("p", "This warning was sent to no eNodeB."),
    facts({ Cause: h("code", cause), Reason: foreign(reason) }));
}

function request(warning) {
  const extent = warning.requests[0]?.extent ?? {};
  const { cells, tais, eais } = extent.area ?? {};
  const time = (at) => at && [when(at), " UTC"];
  return card("request", "Request", null, facts({
    "Identifier": h("code", warning.message_id),
    "Serial number": h("code", serial(warning.serial_number)),
    "Repeats": !warning.foreign && repetition(warning),
    "Runs out": warning.live && time(warning.expires_at),
    "Ended": time(warning.ended_at),
    "Replaced by": warning.replaced_by && h("a", { href: href("warnings", warning.replaced_by) }, "a later warning"),
    [warning.request_count > 1 ? "First addressed to" : "Addressed to"]: extent.enb ? h("code", extent.enb) : some(extent.tais, extent.tai_count) ?? "Every eNodeB",
    [cells ? "In cells" : tais ? "In tracking areas" : "In emergency areas"]: some(cells ?? tais ?? eais, extent.area_count),
    "Requests": warning.request_count > 1 && count(warning.request_count),
    "CBC": h("code", warning.cbc),
    "OMC ID": warning.omc_id && foreign(warning.omc_id),
    "ID": h("code.whole", warning.id),
    "Trace ID": warning.trace_id && h("code.whole", warning.trace_id),
  }));
}

// The table of TS 36.413 8.12.1.2.
function repetition({ repetition_period: period, broadcasts, concurrent, primary, text }) {
  if (primary && !text) return "Primary notification only";
  const every = `Every ${duration(period * 1000)}`;
  if (period > 0 && broadcasts > 0) return `${every}, ${plural(broadcasts, "time")}`;
  if (period > 0 && concurrent) return `${every}, until stopped`;
  if (broadcasts === 1) return "Once";
  return `Period ${period} and count ${broadcasts}: eNodeBs do not broadcast this text`;
}
