// The warnings view: live ones first, then earlier ones, beside the one that is open.

import { coverageBar, coverageLine } from "./coverage.js";
import { h } from "./dom.js";
import { FAST, SLOW, watch } from "./feed.js";
import { ago, count, gatewayTime } from "./format.js";
import { inPlaceOfText, kindTag, look, stateBadge, textProps, title } from "./kind.js";
import { Listing } from "./listing.js";
import { empty, show } from "./parts.js";
import { href } from "./route.js";
import { warningDetail } from "./warning.js";

const current = new Listing(100);
const past = new Listing(15);

const PAST_STATES = "failed,replaced,stopping,stopped,finished,refused";
const REFUSAL_NEWS = 10 * 60 * 1000;

export function liveWarnings() {
  return watch("live", "warnings", { live: true, ...current.query }, FAST);
}

/** What a screen reader says when a warning goes live. */
export function announcement(live) {
  const newest = live.data?.warnings[0];
  return newest && `Live: ${newest.test ? "test" : "real"}, ${title(newest)}, serial number ${newest.serial_number}.`;
}

export function warningsView(chosen, { live }) {
  const ended = watch("past", "warnings", { state: PAST_STATES, ...past.query }, SLOW);
  const onAir = live.data?.warnings.toSorted((a, b) => a.test - b.test) ?? [];
  // A warning that failed is live for as long as an eNodeB may still catch up.
  const earlier = ended.data?.warnings.filter(({ id }) => !onAir.some((w) => w.id === id)) ?? [];

  // Left alone, as on a wall, the page follows the top warning. A touch pins that one.
  const open = chosen || (onAir[0] ?? (live.data && earlier[0]))?.id;
  function pin() {
    if (open && !chosen) history.replaceState(null, "", href("warnings", open));
  }
  const list = (warnings) => h("ol", warnings.map((warning) => item(warning, warning.id === open)));

  return h("div.split", { class: chosen && "chosen" },
    h("h1.unseen", "Warnings"),
    h("div.list",
      recentRefusal(earlier),
      h("section.on-air", { "aria-label": "Live warnings" },
        h("h2", "Live", live.data && h("span.tally", `${count(onAir.length)}${live.data.next ? "+" : ""}`)),
        show(live, () => [
          onAir.length > 0 ? list(onAir) : empty(h("span.calm", "No warning is live.")),
          current.pager(live, onAir.length),
        ])),
      h("section.earlier", { "aria-label": "Earlier warnings", "aria-busy": String(ended.loading) },
        h("h2", "Earlier"),
        past.searchBox("Search earlier warnings"),
        show(ended, () => [
          earlier.length > 0 ? list(earlier) : empty(past.search ? "None has that text." : "None."),
          past.pager(ended, earlier.length),
        ]))),
    h("div.detail", { key: open, onpointerdown: pin, onkeydown: pin, onwheel: pin },
      h("a.back", { href: href("warnings") }, "← All warnings"),
      open ? warningDetail(open) : show(live, () => empty("When a CBC sends a warning, it appears here."))));
}

/** A real warning that has just been refused reached no one, and must not be lost among the earlier ones. */
function recentRefusal(warnings) {
  const refused = warnings.find((w) => w.refusal && !w.test && gatewayTime() - Date.parse(w.received_at) < REFUSAL_NEWS);
  return refused && h("a.callout.bad", { href: href("warnings", refused.id) }, "A real warning was refused ", ago(refused.received_at));
}

function item(warning, isOpen) {
  return h("li", { key: warning.id },
    h("a.item", { class: look(warning), href: href("warnings", warning.id), "aria-current": isOpen && "true" },
      h("span.line", kindTag(warning), h("strong", title(warning)), h("span.quiet", ago(warning.received_at))),
      warning.text ? h("span.text", textProps(warning), warning.text) : h("span.text.quiet", inPlaceOfText(warning)),
      warning.live && coverageBar(warning.enodebs),
      h("span.line", stateBadge(warning), h("span.quiet", warning.refusal?.cause ?? coverageLine(warning.enodebs)))));
}
