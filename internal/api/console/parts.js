// Pieces that several views use.

import { h } from "./dom.js";
import { count, sentence } from "./format.js";

export function card(name, title, tools, ...body) {
  return h(`section.card.${name}`, { "aria-label": title },
    h("header", h("h2", title), tools),
    body);
}

/** A word on a colour. `tone` is good, bad, warn, away, info or plain. */
export function badge(tone, text) {
  return h("span.badge", { class: tone }, text);
}

export function empty(...text) {
  return h("p.empty", text);
}

/** Text from a peer, fenced off so that it cannot reorder the text around it. */
export function foreign(text) {
  return h("bdi", text);
}

/** Draws a feed's data, or says why there is none. No data is never drawn as an empty list. */
export function show(feed, view) {
  if (feed.data) return view(feed.data);
  if (feed.error?.status === 503) return empty("Not known while history is unavailable.");
  return empty(feed.error ? `${sentence(feed.error.message)}.` : "Loading…");
}

/** `columns` maps each heading to the function that draws its cell. */
export function table(label, rows, key, columns) {
  const cells = Object.entries(columns).filter(([, draw]) => draw);
  return h("div.table", { role: "group", "aria-label": label, tabindex: 0 },
    h("table",
      h("thead", h("tr", cells.map(([heading]) => h("th", { scope: "col" }, heading)))),
      h("tbody", rows.map((row) =>
        h("tr", { key: key(row) }, cells.map(([heading, draw]) => h("td", { "data-label": heading }, draw(row))))))));
}

/** `entries` maps each term to its value, and leaves out those that have none. */
export function facts(entries) {
  return h("dl.facts", Object.entries(entries).map(([term, value]) =>
    value && h("div", { key: term }, h("dt", term), h("dd", value))));
}

/** The first few of a list of identifiers, of which there are `total`. */
export function some(items = [], total = items.length, most = 3) {
  if (total === 0) return null;
  const shown = items.slice(0, most);
  return [
    shown.map((item, i) => [i > 0 && ", ", h("code", item)]),
    total > shown.length && h("span.quiet", ` and ${count(total - shown.length)} more`),
  ];
}
