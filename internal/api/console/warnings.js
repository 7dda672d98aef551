// The warnings view: live ones first, then earlier ones, beside the one that is open.

import { coverageBar, coverageLine } from "./coverage.js";
import { h } from "./dom.js";
import { FAST, SLOW, watch } from "./feed.js";
import { ago, count, gatewayTime, plural, serial } from "./format.js";
import { inPlaceOfText, kindTag, look, stateBadge, textProps, title, troubled } from "./kind.js";
import { Listing } from "./listing.js";
import { empty, show } from "./parts.js";
import { href } from "./route.js";
import { warningDetail } from "./warning.js";

const current = new Listing(100);
const past = new Listing(15, "all");

const PAST_STATES = "failed,replaced,stopping,stopped,finished,refused";
const PAST_FILTERS = { all: { label: "All" }, real: { label: "Real" } };
const CALLOUT_LIFE = 10 * 60 * 1000;
const TROUBLES_SHOWN = 20;

/** The feeds that every view watches, since the header counts them. */
export function watchWarnings() {
  return {
    live: watch("live", "warnings", { live: true, ...current.query }, FAST),
    unstopped: watch("unstopped", "warnings", { unstopped: true, limit: TROUBLES_SHOWN }, FAST),
    unreached: watch("unreached", "warnings", { unreached: true, limit: TROUBLES_SHOWN }, SLOW),
  };
}

/** The warnings that someone must act on, gravest first. */
export function troubles({ live, unstopped, unreached }) {
  return distinct([unstopped, live, unreached].flatMap(listed)).filter(troubled).sort(realFirst);
}

const listed = (feed) => feed.data?.warnings ?? [];
const realFirst = (a, b) => a.test - b.test;

/** Keeps the first of each warning, and none of those in `shown`. */
function distinct(warnings, shown = []) {
  const seen = new Set(shown.map(({ id }) => id));
  return warnings.filter(({ id }) => !seen.has(id) && seen.add(id));
}

/** What a screen reader says when a warning goes live, or needs attention. */
export function announcement(gateway) {
  const name = (warning) => `${warning.test ? "test" : "real"}, ${title(warning)}, serial number ${serial(warning.serial_number)}.`;
  const [[gravest], [newest]] = [troubles(gateway), listed(gateway.live)];
  return [gravest && `Needs attention: ${name(gravest)}`, newest && `Live: ${name(newest)}`].filter(Boolean).join(" ");
}

export function warningsView(gateway, chosen) {
  const { live, unstopped } = gateway;
  const ended = watch("past", "warnings", { state: PAST_STATES, real: past.filter === "real", ...past.query }, SLOW);
  const urgent = troubles(gateway);
  const onAir = distinct([...listed(live), ...listed(ended).filter(({ state }) => state === "stopping")], urgent).sort(realFirst);
  // A warning that failed is live for as long as a site may still catch up.
  const earlier = distinct(listed(ended), [...urgent, ...onAir]);

  // Left alone, as on a wall, the page follows the latest news, so that an old trouble cannot hide a new alert. A touch pins that one.
  const news = (warning) => Date.parse(warning.ended_at ?? warning.received_at);
  const open = chosen || ([...urgent, ...onAir].sort((a, b) => realFirst(a, b) || news(b) - news(a))[0] ?? (live.data && earlier[0]))?.id;
  function pin() {
    if (open && !chosen) history.replaceState(null, "", href("warnings", open));
  }
  const list = (warnings) => h("ol", warnings.map((warning) => item(warning, warning.id === open)));

  return h("div.split", { class: chosen && "chosen" },
    h("h1.unseen", "Warnings"),
    h("div.list",
      callouts(earlier),
      urgent.length > 0 && h("section.urgent", { "aria-label": "Warnings that need attention" },
        h("h2", "Needs attention", h("span.tally.loud", `${count(urgent.length)}${unstopped.data?.next || urgent.length >= TROUBLES_SHOWN ? "+" : ""}`)),
        list(urgent)),
      h("section.on-air", { "aria-label": "Live warnings" },
        h("h2", "Live", live.data && h("span.tally", `${count(onAir.length)}${live.data.next ? "+" : ""}`)),
        show(live, () => [
          onAir.length > 0 ? list(onAir) : empty(h("span.calm", urgent.length > 0 ? "No other warning is live." : "No warning is live.")),
          current.pager(live, onAir.length),
        ])),
      h("section.earlier", { "aria-label": "Earlier warnings", "aria-busy": String(ended.loading) },
        h("header", h("h2", "Earlier"), past.tabs(PAST_FILTERS)),
        past.searchBox("Search earlier warnings"),
        show(ended, () => [
          earlier.length > 0 ? list(earlier) : empty(past.search ? "None has that text." : "None."),
          past.pager(ended, earlier.length),
        ]))),
    h("div.detail", { key: open, onpointerdown: pin, onkeydown: pin, onwheel: pin },
      h("a.back", { href: href("warnings") }, "← All warnings"),
      open ? warningDetail(open) : show(live, () => empty("When a CBC sends a warning, it appears here."))));
}

/** A real request that has just come to nothing must not be lost among the earlier warnings. */
function callouts(warnings) {
  const recent = warnings.filter((w) => !w.test && gatewayTime() - Date.parse(w.received_at) < CALLOUT_LIFE);
  const callout = (warning, text) => warning && h("a.callout.bad", { href: href("warnings", warning.id) }, text, ago(warning.received_at));
  return [callout(recent.find((w) => w.refusal), "A real warning was refused "), callout(recent.find((w) => w.meant), "A Stop matched nothing ")];
}

function item(warning, isOpen) {
  return h("li", { key: warning.id },
    h("a.item", { class: `${look(warning)} ${troubled(warning) ? "troubled" : ""}`, href: href("warnings", warning.id), "aria-current": isOpen && "true" },
      h("span.line", kindTag(warning), h("strong", title(warning)), h("span.quiet", ago(warning.received_at))),
      warning.text ? h("span.text", textProps(warning), warning.text) : h("span.text.quiet", inPlaceOfText(warning)),
      warning.live && warning.coverage.targeted > 0 && coverageBar(warning.coverage),
      h("span.line", stateBadge(warning), h("span.quiet", footnote(warning)))));
}

function footnote(warning) {
  if (warning.unstopped > 0) return `at ${plural(warning.unstopped, "site")}`;
  if (warning.stops_awaited > 0) return `${plural(warning.stops_awaited, "answer")} awaited`;
  if (warning.meant) return `Meant for ${serial(warning.meant.serial_number)}?`;
  return warning.refusal?.cause ?? coverageLine(warning);
}
