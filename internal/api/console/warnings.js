// The warnings view: those that need attention, live ones and earlier ones, beside the one that is open.

import { coverageBar, coverageLine } from "./coverage.js";
import { h } from "./dom.js";
import { FAST, watch } from "./feed.js";
import { ago, count, serial } from "./format.js";
import { badges, inPlaceOfText, kindTag, look, needsAttention, textProps, title } from "./kind.js";
import { Listing } from "./listing.js";
import { empty, show } from "./parts.js";
import { amendRoute, href } from "./route.js";
import { earlierSection, watchEarlier } from "./search.js";
import { warningDetail } from "./warning.js";

const liveListing = new Listing(100);

/** The feeds that every view watches, since the header counts them. */
export function watchWarnings() {
  return {
    live: watch("live", "warnings", { live: true, ...liveListing.query }, FAST),
    attention: watch("attention", "attention", {}, FAST),
  };
}

/** The warnings that someone must act on, gravest first. */
export function urgentWarnings({ attention }) {
  return listed(attention).toSorted(realFirst);
}

const listed = (feed) => feed.data?.warnings ?? [];
const realFirst = (a, b) => a.test - b.test;
const without = (warnings, others) => warnings.filter(({ id }) => !others.some((other) => other.id === id));

/** What a screen reader says when a warning goes live, or needs attention. */
export function announcement(gateway) {
  const name = (warning) => `${warning.test ? "test" : "real"}, ${title(warning)}, serial number ${serial(warning.serial_number)}.`;
  const [[gravest], [newest]] = [urgentWarnings(gateway), listed(gateway.live)];
  return [gravest && `Needs attention: ${name(gravest)}`, newest && `Live: ${name(newest)}`].filter(Boolean).join(" ");
}

export function warningsView(gateway, { id: chosen, choices }) {
  const found = watchEarlier();
  const urgent = urgentWarnings(gateway);
  // A warning stays among the live ones while its sites are answering its Stop.
  const stopping = without(found.warnings.filter(({ state }) => state === "stopping"), listed(gateway.live));
  const live = [...listed(gateway.live), ...stopping].toSorted(realFirst);
  // A warning that failed is live for as long as a site may still catch up.
  const earlier = found.searching ? found.warnings : without(found.warnings, [...urgent, ...live]);

  const followed = found.searching ? earlier[0] : latestNews([...live, ...urgent]) ?? (gateway.live.data && earlier[0]);
  const open = chosen || followed?.id;
  function pin() {
    if (open && !chosen) amendRoute({ id: open });
  }
  const list = (warnings) => h("ol", warnings.map((warning) => item(warning, warning.id === open, choices)));

  return h("div.split", { class: chosen && "chosen" },
    h("h1.unseen", "Warnings"),
    h("div.list",
      urgent.length > 0 && h("section.urgent", { "aria-label": "Warnings that need attention" },
        h("h2", "Needs attention", h("span.tally.loud", `${count(urgent.length)}${gateway.attention.data.more ? "+" : ""}`)),
        list(urgent)),
      liveSection(gateway.live, live, list, urgent.length > 0 ? "No other warning is live." : "No warning is live."),
      earlierSection(found, earlier, list)),
    h("div.detail", { key: open, tabindex: -1, onpointerdown: pin, onkeydown: pin, onwheel: pin },
      h("a.back", { href: href("warnings", "", choices) }, "← All warnings"),
      open ? warningDetail(open) : show(gateway.live, () => !found.searching && empty("When a CBC sends a warning, it appears here."))));
}

/** Left alone, as on a wall, the page follows the latest news, so that an old trouble cannot hide a new alert. */
function latestNews(warnings) {
  const time = (warning) => Date.parse(warning.ended_at ?? warning.received_at);
  return warnings.toSorted((a, b) => realFirst(a, b) || time(b) - time(a))[0];
}

function liveSection(feed, warnings, list, none) {
  return h("section.on-air", { "aria-label": "Live warnings" },
    h("h2", "Live", feed.data && h("span.tally", `${count(warnings.length)}${feed.data.next ? "+" : ""}`)),
    show(feed, () => [
      warnings.length > 0 ? list(warnings) : empty(h("span.calm", none)),
      liveListing.pager(feed, warnings.length),
    ]));
}

function item(warning, isOpen, choices) {
  const props = { class: `${look(warning)} ${needsAttention(warning) ? "troubled" : ""}`, href: href("warnings", warning.id, choices), "aria-current": isOpen && "true" };
  return h("li", { key: warning.id },
    h("a.item", props,
      h("span.line", kindTag(warning), h("strong", title(warning)), h("span.quiet", ago(warning.received_at))),
      warning.text ? h("span.text", textProps(warning), warning.text) : h("span.text.quiet", inPlaceOfText(warning)),
      warning.live && warning.coverage.targeted > 0 && coverageBar(warning.coverage, warning.live),
      h("span.line.standing", badges(warning), h("span.quiet", coverageLine(warning)))));
}
