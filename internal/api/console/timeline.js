// What happened to a warning, and how long after its request.

import { h } from "./dom.js";
import { duration, when } from "./format.js";
import { card, foreign } from "./parts.js";

const TONES = {
  "start": "info",
  "reload": "info",
  "first-confirmed": "good",
  "last-confirmed": "good",
  "failed": "bad",
  "refused": "bad",
  "stop": "warn",
  "partial-stop": "warn",
};

export function timeline(warning) {
  const start = Date.parse(warning.received_at);
  return card("timeline", "Timeline", h("span.quiet", "UTC"),
    h("ol", { tabindex: 0, "aria-label": "Events, oldest first" }, warning.timeline.map(({ at, kind, request, summary }) =>
      h("li", { key: `${kind} ${request}`, class: TONES[kind] ?? "plain" },
        when(at),
        h("span.summary", foreign(summary)),
        h("span.quiet", offset(Date.parse(at) - start))))));
}

function offset(ms) {
  if (ms <= 0) return "";
  if (ms < 1000) return `+${ms} ms`;
  return ms < 10000 ? `+${(ms / 1000).toFixed(1)} s` : `+${duration(ms)}`;
}
