// Decides how far what is on screen can be trusted, and says so in plain words.

import { clock, count, gatewayTime, plural } from "./format.js";

/** History trails every burst of answers for a moment. Only longer than this is news. */
const LAG_PATIENCE = 2500;

let levelAt = Date.now();

/**
 * Returns `stale`, true if anything drawn from `feeds` may be out of date; `asOf`,
 * the time of the oldest data; and the `notices` to show, gravest first.
 */
export function assess({ status, overview }, feeds) {
  // A "not found" is as current an answer as any.
  const behind = feeds.filter((feed) => feed.stale && feed.error?.status !== 404);
  const drawn = feeds.filter((feed) => feed.data);
  const asOf = drawn.length > 0 ? gatewayTime(Math.min(...drawn.map((feed) => feed.at))) : null;
  const frozen = behind.some((feed) => feed.data) ? `What is shown is from ${clock(asOf)} UTC and may have changed.` : "";
  const notices = [];
  const say = (name, tone, title, text, cause) => notices.push({ name, tone, title, text, cause });
  const missing = "The newest warnings and answers may be missing.";

  if (status.stale) {
    say("unreachable", "bad", "The gateway cannot be reached.", `${frozen} Trying again.`, status.error?.status ? status.error.message : "");
    return { stale: true, asOf, notices };
  }

  const { ready, not_ready: notReady, history } = status.data;
  if (!history.up || history.lag === 0) levelAt = status.at;
  if (!ready) say("not-ready", "bad", "This replica is not ready.", missing, notReady);
  if (!history.up) {
    say("history", "warn", "History is unavailable.", `Warnings are delivered without it. ${frozen}`, history.problem);
  } else if (history.problem) {
    say("stuck", "warn", "History is not advancing.", missing, history.problem);
  } else if (behind.length > 0) {
    say("late", "warn", "Part of this page is not current.", frozen, behind[0].error?.message ?? "an answer is overdue");
  } else if (status.at - levelAt > LAG_PATIENCE) {
    say("lag", "warn", `History is ${plural(history.lag, "record")} behind.`, missing);
  }
  if (history.gaps > 0) {
    say("gaps", "plain", `History has ${plural(history.gaps, "gap")}.`, "Some records are missing: the Links view lists them.");
  }
  if (!overview.stale && overview.data?.connected_cbcs === 0 && status.data.links.cbcs.length === 0) {
    say("no-cbc", "plain", "No CBC is connected.", "No warning can arrive, or be stopped, until one is.");
  }
  const stale = behind.length > 0 || !ready || !history.up || Boolean(history.problem) || status.at - levelAt > LAG_PATIENCE;
  return { stale, asOf, notices };
}

/** The gauges in the header. Without history they fall back on the replica's own counts. */
export function gauges({ status, overview }) {
  if (status.stale) return [{ label: "Gateway", tone: "bad", value: "Unreachable" }];
  const { node, ready, links, history } = status.data;
  const all = history.up && !overview.stale && overview.data;
  const cbcs = all ? all.connected_cbcs : links.cbcs.length;
  const enodebs = all ? all.connected_enodebs : links.enodebs;
  const here = all ? "" : " here";
  return [
    { label: node, tone: ready ? "good" : "bad", value: ready ? "Ready" : "Not ready" },
    { label: `CBCs${here}`, tone: cbcs > 0 ? "good" : "bad", value: `${count(cbcs)} up` },
    {
      label: `eNodeBs${here}`,
      tone: enodebs === 0 ? "bad" : all && enodebs < all.known_enodebs ? "warn" : "good",
      value: all ? `${count(enodebs)} of ${count(all.known_enodebs)}` : `${count(enodebs)} up`,
    },
    { label: "History", ...historyGauge(history) },
  ];
}

function historyGauge({ up, problem, lag }) {
  if (!up) return { tone: "bad", value: "Unavailable" };
  if (problem) return { tone: "bad", value: "Stuck" };
  return lag > 0 ? { tone: "warn", value: `${count(lag)} behind` } : { tone: "good", value: "Current" };
}
