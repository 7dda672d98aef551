// The top of every page: where to go, how the gateway is, and what is wrong.

import { h } from "./dom.js";
import { ago, count, when } from "./format.js";
import { gauges } from "./health.js";
import { href } from "./route.js";
import { signOut } from "./signin.js";
import { hasToken } from "./token.js";

export function header(views, current, gateway, health, { live, urgent }) {
  const tallies = [
    !health.stale && live > 0 && h("span.tally", `${count(live)} live`),
    urgent > 0 && h("span.tally.loud", `${count(urgent)} to check`),
  ];
  return h("header.top",
    h("div.bar",
      h("a.brand", { href: href("warnings") }, h("img", { src: "console/icon.svg", alt: "", width: 28, height: 28 }), "cbgw"),
      h("nav", { "aria-label": "Views" }, [...views].map(([name, { label }]) =>
        h("a", { href: href(name), "aria-current": name === current && "page" }, label, name === "warnings" && tallies))),
      h("dl.gauges", [...gauges(gateway), freshness(health)].map(gauge)),
      hasToken() && h("button", { type: "button", onclick: signOut }, "Sign out")),
    h("div.notices", { role: "alert" }, health.notices.map(({ name, tone, title, text, cause }) =>
      h("p.notice", { key: name, class: tone, "data-notice": name }, h("strong", title), " ", text, cause && h("small", `Cause: ${cause}`)))));
}

function freshness({ stale, asOf }) {
  if (asOf === null) return { label: "Updated", tone: "bad", value: "Never" };
  return stale
    ? { label: "Updated", tone: "warn", value: ago(asOf) }
    : { label: "Updated", tone: "good", value: [when(asOf), " UTC"] };
}

function gauge({ label, tone, value }) {
  return h("div", { class: tone }, h("dt", label), h("dd", value));
}
