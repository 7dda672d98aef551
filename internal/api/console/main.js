// Draws the page whenever an answer comes, the user acts or a second passes.

import { h, patch } from "./dom.js";
import { refreshAll, SLOW, sweep, watch, watchedFeeds } from "./feed.js";
import { setClock } from "./format.js";
import { header } from "./header.js";
import { assess } from "./health.js";
import { linksView } from "./links.js";
import { currentRoute } from "./route.js";
import { onRedraw, redraw } from "./screen.js";
import { signIn } from "./signin.js";
import { siteView } from "./site.js";
import { sitesView } from "./sites.js";
import { announcement, urgentWarnings, warningsView, watchWarnings } from "./warnings.js";

const VIEWS = new Map([
  ["warnings", { label: "Warnings", draw: warningsView }],
  ["sites", { label: "Sites", draw: (gateway, { id }) => (id ? siteView(id) : sitesView(gateway)) }],
  ["links", { label: "Links", draw: linksView }],
]);

function page() {
  const status = watch("status", "status");
  if (status.error?.status === 401) return { title: "Sign in", content: signIn(status) };
  if (!status.data && !status.stale) return { title: "Loading", content: h("p.empty", "Loading…") };
  if (status.data) setClock(status.data, status.at);

  const route = currentRoute();
  const view = VIEWS.has(route.view) ? route.view : "warnings";
  const gateway = { status, overview: watch("overview", "overview", {}, SLOW), ...watchWarnings() };
  const body = VIEWS.get(view).draw(gateway, route);
  const health = assess(gateway, watchedFeeds());
  const tallies = { live: gateway.overview.data?.live_warnings, urgent: urgentWarnings(gateway).length };
  return {
    title: health.stale ? "Not current" : `${titleTally(tallies)}${VIEWS.get(view).label}`,
    content: [
      header(VIEWS, view, gateway, health, tallies),
      h("main", { key: view, tabindex: -1, class: health.stale && "stale" }, body),
      h("p.unseen", { role: "status" }, announcement(gateway)),
    ],
  };
}

function titleTally({ live, urgent }) {
  if (urgent > 0) return `(${urgent} to check) `;
  return live > 0 ? `(${live} live) ` : "";
}

/** A page that cannot be drawn must not leave the last one standing, green. A pool in mid-upgrade can cause it. */
function pageOrApology() {
  try {
    return page();
  } catch (error) {
    console.warn(error);
    const text = "The gateway's answer cannot be shown. It may be of another release: reload this page.";
    return { title: "Not current", content: h("p.notice.bad", { role: "alert", "data-notice": "broken" }, text) };
  }
}

onRedraw(() => {
  const { title, content } = pageOrApology();
  sweep();
  document.title = `${title} · cbgw`;
  patch(document.getElementById("app"), [content]);
});

addEventListener("hashchange", () => {
  scrollTo(0, 0);
  document.querySelector("main")?.scrollTo(0, 0);
  redraw();
});
document.addEventListener("visibilitychange", () => {
  redraw(); // What was left on screen may have gone stale while the machine slept.
  if (!document.hidden) refreshAll();
});
setInterval(redraw, 1000);
redraw();
