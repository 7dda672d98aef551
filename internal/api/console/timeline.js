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
  "confirmed-later": "good",
  "confirmed-too-late": "warn",
  "stopped-late": "warn",
  "went-dark": "dark",
  "returned": "info",
};

export function timeline(warning) {
  const start = Date.parse(warning.received_at);
  return card("timeline", "Timeline", h("span.quiet", "UTC"),
    h("ol", { "aria-label": "Events, oldest first" }, warning.timeline.map(({ at, kind, request, summary }) =>
      h("li", { key: `${kind} ${request ?? at}`, class: TONES[kind] ?? "plain", "data-kind": kind },
        when(at),
        h("span.summary", foreign(summary)),
        h("span.quiet", offset(Date.parse(at) - start))))));
}

function offset(ms) {
  if (ms <= 0) return "";
  if (ms < 1000) return `+${ms} ms`;
  return ms < 10000 ? `+${(ms / 1000).toFixed(1)} s` : `+${duration(ms)}`;
}
