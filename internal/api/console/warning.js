// One warning: how far it got, what it says, where, and what happened when.

import { cellListing, cells } from "./cells.js";
import { concerns } from "./concerns.js";
import { coverage } from "./coverage.js";
import { curve } from "./curve.js";
import { h } from "./dom.js";
import { downloads } from "./download.js";
import { FAST, SLOW, watch, watchRevision } from "./feed.js";
import { ago, count, duration, heardTime, plural, serial, when } from "./format.js";
import { handset } from "./handset.js";
import { badges, kindTag, look, title } from "./kind.js";
import { map } from "./map.js";
import { outcomes } from "./outcomes.js";
import { badge, card, facts, foreign, show } from "./parts.js";
import { RADIOS } from "./results.js";
import { href } from "./route.js";
import { timeline } from "./timeline.js";

export function warningDetail(id) {
  return show(watch(`warning ${id}`, `warnings/${encodeURIComponent(id)}`), (warning) => {
    const { cards, cellMap } = delivery(warning);
    return h("article.warning", { class: look(warning) },
      headline(warning),
      concerns(warning),
      h("div.columns",
        h("div.wide", cards, warning.timeline.length > 0 && timeline(warning)),
        h("div.narrow", !warning.foreign && handset(warning), map(warning, cellMap), request(warning))));
  });
}

/** The `cards` that say how far a warning got, and the `cellMap` if its cells have positions. */
function delivery(warning) {
  if (warning.refusal || (warning.coverage.basis === "none" && !warning.coverage.provisional)) return {};

  const route = `warnings/${encodeURIComponent(warning.id)}`;
  const age = (heardTime() - Date.parse(warning.received_at)) / 1000;
  // Misses can swap places and leave the counts as they were, so nothing is trusted beyond a minute.
  const revision = [warning.coverage, warning.sites, Math.floor(age / 60)];
  const detail = watchRevision(`coverage ${warning.id}`, `${route}/coverage`, [revision, age < 65 && Math.floor(age)], FAST);
  return {
    cards: [
      coverage(warning, cellListing(warning.id)),
      cells(warning, detail),
      detail.data?.curve.length > 0 && curve(detail.data, age),
      outcomes(warning),
    ],
    cellMap: detail.data?.positions > 0 ? watchRevision(`map ${warning.id}`, `${route}/map`, revision, SLOW).data : null,
  };
}

function headline(warning) {
  return h("header.headline",
    kindTag(warning),
    h("h2", title(warning)),
    badges(warning),
    h("p", "Received ", when(warning.received_at), " UTC, ", ago(warning.received_at)),
    downloads(warning));
}

function request(warning) {
  const time = (at) => at && [when(at), " UTC"];
  return card("request", "Request", null, facts({
    "Identifier": h("code", warning.message_id),
    "Serial number": h("code", serial(warning.serial_number)),
    "Repeats": !warning.foreign && repetition(warning),
    "Runs out": warning.live && time(warning.expires_at),
    "Ended": time(warning.ended_at),
    "Replaced by": warning.replaced_by && h("a", { href: href("warnings", warning.replaced_by) }, "a later warning"),
    "Addressed to": warning.asked.length > 0 && h("span.broad", warning.asked.map(ask)),
    "Requests": warning.request_count > 1 && count(warning.request_count),
    "CBC": warning.cbc && [warning.cbc_name && [foreign(warning.cbc_name), " "], h("code", warning.cbc)],
    "OMC ID": warning.omc_id && foreign(warning.omc_id),
    "ID": h("code.whole", warning.id),
    "To stop it, on a replica": warning.live && h("code.broad.whole", `cbgw stop ${warning.id} --live`),
    "Trace": warning.traces.length > 0 && warning.traces.map(trace),
  }));
}

function ask({ radio, where, refusal, not_copied: notCopied }) {
  return h("span.row.ask", h("strong", RADIOS[radio]), " ", where,
    refusal && [" ", badge("bad", "Refused"), h("span.under", foreign(`${refusal.cause}: ${refusal.reason}`))],
    notCopied && h("span.under", "Not copied to 5G: ", notCopied));
}

function trace({ id, url, radios }) {
  const code = h("code.whole", id);
  return h("span.row", url ? h("a", { href: url, target: "_blank", rel: "noreferrer" }, code) : code,
    h("span.under", radios.map((radio) => RADIOS[radio]).join(" and ")));
}

// The table of TS 36.413 8.12.1.2.
function repetition({ repetition_period: period, broadcasts, concurrent, primary, text }) {
  if (primary && !text) return "Primary notification only";
  const every = `Every ${duration(period * 1000)}`;
  if (period > 0 && broadcasts > 0) return `${every}, ${plural(broadcasts, "time")}`;
  if (period > 0 && concurrent) return `${every}, until stopped`;
  if (broadcasts === 1) return "Once";
  return `Period ${period} and count ${broadcasts}: sites do not broadcast this text`;
}
