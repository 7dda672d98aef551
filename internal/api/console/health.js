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

  const { ready, not_ready: notReady, health, history, inventory } = status.data;
  if (!history.up || history.lag === 0) levelAt = status.at;
  deliveryFaults(health, say);
  if (!ready && !notices.some(({ cause }) => cause && notReady.includes(cause))) say("not-ready", "bad", "This replica is not ready.", missing, notReady);
  if (!history.up) {
    say("history", "warn", "History is unavailable.", `Warnings are delivered without it. ${frozen}`, history.problem);
  } else if (history.problem) {
    say("stuck", "warn", "History is not advancing.", missing, history.problem);
  } else if (behind.length > 0) {
    say("late", "warn", "Part of this page is not current.", frozen, behind[0].error?.message ?? "an answer is overdue");
  } else if (history.behind) {
    const after = history.heard_until ? ` after ${clock(history.heard_until)} UTC` : "";
    say("lag", "warn", "History is behind.", `Warnings, Stops and answers${after} may be missing.`);
  } else if (status.at - levelAt > LAG_PATIENCE) {
    say("lag", "warn", `History is ${plural(history.lag, "record")} behind.`, missing);
  }
  if (history.gaps > 0) {
    say("gaps", "plain", `History has ${plural(history.gaps, "gap")}.`, "Some records are missing: the Links view lists them.");
  }
  if (inventory && !inventory.ok) {
    say("inventory", "warn", "The inventory needs mending.", "Warnings are delivered as ever, but their coverage may be miscounted.", inventory.problem);
  }
  if (!overview.stale && overview.data?.connected_cbcs === 0 && health.cbcs.length === 0) {
    say("no-cbc", "plain", "No CBC is connected.", "No warning can arrive, or be stopped, until one is.");
  }
  const trailing = !history.up || Boolean(history.problem) || history.behind || status.at - levelAt > LAG_PATIENCE;
  const stale = behind.length > 0 || !ready || Boolean(health.stream_fault) || health.journalled > 0 || trailing;
  return { stale, asOf, notices };
}

/** What stands between a request and the air. */
function deliveryFaults({ stream_fault: stream, journal_fault: journal, journalled, lost_record: lost }, say) {
  if (stream) {
    say("stream", "bad", "The stream cannot be written.",
      "This replica still warns and stops its own sites. Other replicas may not hear of it, and this page will not show it yet.", stream);
  }
  if (journal) {
    say("journal-fault", "bad", "The journal cannot be written.", "Warnings still go out, but a request that the stream does not take is lost if this replica restarts.", journal);
  }
  if (lost) {
    say("lost", "bad", "The stream lost a record.", "It may have been a Stop, so no earlier warning is sent to a site that returns. Have the CBC send again what should be live.", lost);
  }
  if (journalled > 0) {
    say("journal", "warn", "The journal is in use.", `${plural(journalled, "request")} went to this replica's sites, and will be shown here once the stream is back.`);
  }
}

/** The gauges in the header. Without history they fall back on the replica's own counts. */
export function gauges({ status, overview }) {
  if (status.stale) return [{ label: "Gateway", tone: "bad", value: "Unreachable" }];
  const { node, ready, health, history } = status.data;
  const all = history.up && !history.behind && !overview.stale && !health.stream_fault && overview.data;
  const cbcs = all ? all.connected_cbcs : health.cbcs.length;
  const sites = all ? all.connected_sites : Object.values(health.sites).reduce((sum, n) => sum + n, 0);
  // A site of the inventory that never connected is as absent as one that left.
  const expected = all && all.known_sites + (status.data.inventory?.sites?.never_seen ?? 0);
  const here = all ? "" : " here";
  return [
    { label: node, tone: ready ? "good" : "bad", value: ready ? "Ready" : "Not ready" },
    { label: `CBCs${here}`, tone: cbcs > 0 ? "good" : "bad", value: `${count(cbcs)} up` },
    {
      label: `Sites${here}`,
      tone: sites === 0 ? "bad" : sites < expected ? "warn" : "good",
      value: all ? `${count(sites)} of ${count(expected)}` : `${count(sites)} up`,
    },
    { label: "History", ...historyGauge(history, health, status.at - levelAt > LAG_PATIENCE) },
  ];
}

function historyGauge({ up, problem, lag, behind }, { journalled }, lagging) {
  if (!up) return { tone: "bad", value: "Unavailable" };
  if (problem) return { tone: "bad", value: "Stuck" };
  if (behind) return { tone: "warn", value: "Behind" };
  const unread = (lagging ? lag : 0) + journalled;
  return unread > 0 ? { tone: "warn", value: `${count(unread)} behind` } : { tone: "good", value: "Current" };
}
