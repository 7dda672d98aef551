// What can become of a warning in a cell or at a site, and of its Stop, in the words that every view uses.

import { h } from "./dom.js";
import { count, plural, sentence } from "./format.js";
import { badge, foreign, some } from "./parts.js";

/** In the order of the coverage bar. */
export const RESULTS = {
  "confirmed": { label: "Confirmed", tone: "good", meaning: "Its site reports that it broadcasts" },
  "pending": { label: "Waiting", tone: "plain", meaning: "Its answer is awaited" },
  "lost": { label: "Lost", tone: "lost", meaning: "Confirmed, and failed or restarted since" },
  "failed": { label: "Failed", tone: "bad", meaning: "Left out of its site's answer, or the request could not be sent" },
  "silent": { label: "Silent", tone: "warn", meaning: "Did not answer" },
  "away": { label: "Away", tone: "away", meaning: "Was not connected, and has not caught up" },
  "withheld": { label: "Withheld", tone: "info", meaning: "Catch-up left the warning out" },
  "unsent": { label: "Not sent", tone: "unsent", meaning: "Its site is known, and was not sent the warning" },
  "no-site": { label: "No site", tone: "unknown", meaning: "No known site owns it" },
};

/** On a live warning's map, the cells that confirmed it and are not on air. */
const OFF_AIR = {
  dark: { label: "Gone dark", tone: "dark", meaning: "Confirmed, and its site is not connected now" },
  stopped: { label: "Stopped", tone: "plain", meaning: "Confirmed, and stopped since" },
};

export const RADIOS = { lte: "4G (LTE)", nr: "5G (NR)" };

export const SITE_KINDS = { "enb": "eNodeB", "ng-enb": "ng-eNB", "gnb": "gNodeB" };

const STOPS = {
  stopped: ["good", "Stopped"],
  idle: ["plain", "Not on air"],
  pending: ["plain", "Waiting"],
  failed: ["bad", "Failed"],
  silent: ["bad", "No answer"],
};

/** A later release may add a result, and share its history with this one. */
export function meaningOf(result) {
  return RESULTS[result] ?? OFF_AIR[result] ?? { label: sentence(result), tone: "plain", meaning: "" };
}

export function resultBadge(result, prefix = "") {
  const { tone, label } = meaningOf(result);
  return badge(tone, prefix + label);
}

/** What `figures` count. */
export function unit({ basis }) {
  return { sites: "site", mixed: "target" }[basis] ?? "cell";
}

export function missed({ targeted, confirmed, results }) {
  return targeted - confirmed - (results.pending ?? 0);
}

/** Whether something is missing that `figures` cannot count. */
export function uncounted({ targeted, confirmed, complete, unknown_tai_count: unknown }) {
  return unknown > 0 || (confirmed === targeted && !complete);
}

/**
 * The share of `figures` that confirmed, now or at a point of their curve. The gateway has rounded it down.
 * All of what is known is no percentage while something unknown is missing.
 */
export function share(figures, { percent } = figures) {
  return percent === 100 && uncounted(figures) ? "All known" : `${percent}%`;
}

/** The share of `figures` that is on air, rounded down as the gateway rounds. */
export function shareOnAir(figures) {
  return share(figures, { percent: Math.floor((figures.on_air * 10000) / figures.targeted) / 100 });
}

/** Says how many of `figures` confirmed, or else `part` of them. */
export function tally(figures, part = figures.confirmed) {
  return `${count(part)} of ${plural(figures.targeted, unit(figures))}`;
}

/** The columns of a table whose `rows` are outcomes at sites. */
export function outcomeColumns(rows) {
  return { Result: outcomeResult, Detail: outcomeDetail, Stop: rows.some((row) => row.stop) && stopResult };
}

function outcomeResult({ result, late, lost_cells: lost }) {
  if (lost) return badge("lost", "Lost cells");
  return late && result === "confirmed" ? badge("good", "Confirmed late") : resultBadge(result);
}

function outcomeDetail({ result, reason, cells, lost_cells: lost }) {
  if (reason) return [foreign(sentence(reason)), lost && h("span.under", some(lost))];
  if (!cells) return h("span.quiet", meaningOf(result).meaning);
  return h("span", { title: cells.join(", ") }, plural(cells.length, "cell"));
}

export function stopResult({ stop }) {
  return stop && [
    badge(...(STOPS[stop.result] ?? ["plain", sentence(stop.result)])),
    stop.broadcasts > 0 && h("span.under", `after ${plural(stop.broadcasts, "broadcast")}`),
  ];
}
