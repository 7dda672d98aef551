// Draws the page whenever an answer comes, the user acts or a second passes.

import { h, patch } from "./dom.js";
import { enodebsView } from "./enodebs.js";
import { refreshAll, SLOW, sweep, watch, watchedFeeds } from "./feed.js";
import { setClock } from "./format.js";
import { header } from "./header.js";
import { assess } from "./health.js";
import { linksView } from "./links.js";
import { currentRoute } from "./route.js";
import { onRedraw, redraw } from "./screen.js";
import { signIn } from "./signin.js";
import { announcement, liveWarnings, warningsView } from "./warnings.js";

const VIEWS = new Map([
  ["warnings", { label: "Warnings", draw: warningsView }],
  ["enodebs", { label: "eNodeBs", draw: enodebsView }],
  ["links", { label: "Links", draw: linksView }],
]);

function page() {
  const status = watch("status", "status");
  if (status.error?.status === 401) return { title: "Sign in", content: signIn(status) };
  if (!status.data && !status.stale) return { title: "Loading", content: h("p.empty", "Loading…") };
  if (status.data) setClock(status.data.time, status.at);

  const route = currentRoute();
  const view = VIEWS.has(route.view) ? route.view : "warnings";
  const gateway = { status, overview: watch("overview", "overview", {}, SLOW), live: liveWarnings() };
  const body = VIEWS.get(view).draw(route.id, gateway);
  const health = assess(gateway, watchedFeeds());
  const live = gateway.overview.data?.live_warnings;
  return {
    title: health.stale ? "Not current" : `${live ? `(${live} live) ` : ""}${VIEWS.get(view).label}`,
    content: [
      header(VIEWS, view, gateway, health),
      h("main", { key: view, class: health.stale && "stale" }, body),
      h("p.unseen", { role: "status" }, announcement(gateway.live)),
    ],
  };
}

onRedraw(() => {
  const { title, content } = page();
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
