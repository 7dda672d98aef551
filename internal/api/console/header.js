// The top of every page: where to go, how the gateway is, and what is wrong.

import { h } from "./dom.js";
import { count, when } from "./format.js";
import { gauges, SEVERITY_TONES } from "./health.js";
import { href } from "./route.js";
import { signOut } from "./signin.js";
import { hasToken } from "./token.js";

/** As in frame.css. */
const narrowScreen = matchMedia("(max-width: 820px)");

export function header(views, current, gateway, health, { live, urgent }) {
  const tallies = [
    !health.stale && live > 0 && h("span.tally", `${count(live)} live`),
    urgent > 0 && h("span.tally.loud", `${count(urgent)} to check`),
  ];
  return h("header.top",
    skipLink("Skip to the content", "main"),
    current === "warnings" && !narrowScreen.matches && skipLink("Skip to the open warning", ".detail"),
    h("div.bar",
      h("a.brand", { href: href("warnings") }, h("img", { src: "console/icon.svg", alt: "", width: 28, height: 28 }), "cbgw"),
      h("nav", { "aria-label": "Views" }, [...views].map(([name, { label }]) =>
        h("a", { href: href(name), "aria-current": name === current && "page" }, label, name === "warnings" && tallies))),
      h("dl.gauges", [...gauges(gateway), freshness(health)].map(gauge)),
      hasToken() && h("button", { type: "button", onclick: signOut }, "Sign out")),
    h("div.notices", { role: "alert" }, health.notices.map(notice)));
}

/** The address's fragment is the route, so the link moves the focus itself. */
function skipLink(label, selector) {
  function onclick(event) {
    event.preventDefault();
    document.querySelector(selector).focus();
  }
  return h("a.skip", { href: location.hash || "#", onclick }, label);
}

/** A phone has room for the sentence alone, and shows the rest at a tap. */
function notice({ code, severity, sentence, effect, cause }) {
  const props = { key: code, class: SEVERITY_TONES[severity], "data-notice": code };
  const rest = [" ", effect, cause && h("small", "Cause: ", h("bdi", cause))];
  return narrowScreen.matches && (effect || cause)
    ? h("details.notice", props, h("summary", h("strong", sentence)), rest)
    : h("p.notice", props, h("strong", sentence), rest);
}

function freshness({ stale, asOf }) {
  if (asOf === null) return { label: "Data from", tone: "bad", value: "No answer" };
  return { label: "Data from", tone: stale ? "warn" : "good", value: [when(asOf), " UTC"] };
}

function gauge({ label, tone, value, title }) {
  return h("div", { class: tone, title }, h("dt", label), h("dd", value));
}
