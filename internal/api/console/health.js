// Says how far what is on screen can be trusted. The gateway judges itself, and gives its findings.
// Only the page can know that an answer did not arrive.

import { clock, count, gatewayTime, heardTime } from "./format.js";

export const SEVERITY_TONES = { ok: "good", note: "plain", caution: "warn", fault: "bad" };

/** A caution about one of these shows in its gauge or in the list of warnings, and needs no banner. */
const SHOWN_ELSEWHERE = ["CBCs", "Sites", "Warnings"];

/** Statuses with which the gateway answers a mistaken link or search. They are as current as any answer. */
const MISTAKES = [400, 404];

/**
 * Returns `stale`, true if anything drawn from `feeds` may be out of date; `asOf`,
 * the time of the oldest data; and the `notices` to show, in the form of findings.
 */
export function assess({ status }, feeds) {
  const late = feeds.filter((feed) => feed.stale && !MISTAKES.includes(feed.error?.status));
  const drawn = feeds.filter((feed) => feed.data);
  const findings = status.stale ? [] : status.data.findings;
  const stale = late.length > 0 || findings.some((finding) => finding.stale);

  // A history that has stopped hearing from the replicas still answers at once, with old data.
  const times = [...drawn.map((feed) => gatewayTime(feed.at)), stale && heardTime()].filter(Boolean);
  const asOf = drawn.length > 0 ? Math.min(...times) : null;
  const effect = asOf && `What is shown is from ${clock(asOf)} UTC and may have changed.`;

  const notices = findings.filter(({ severity, subject }) => severity === "fault" || (severity === "caution" && !SHOWN_ELSEWHERE.includes(subject)));
  if (status.stale) {
    notices.push({ code: "unreachable", severity: "fault", sentence: "The gateway cannot be reached.", effect, cause: status.error?.status > 0 && status.error.message });
  } else if (late.length > 0 && status.data.history.up) {
    notices.push({ code: "late", severity: "caution", sentence: "Part of this page is not current.", effect, cause: late[0].error?.message ?? "an answer is overdue" });
  }
  return { stale, asOf, notices };
}

/** The gauges in the header. When the history is in doubt, they count this replica's own peers. */
export function gauges({ status, overview }) {
  if (status.stale) return [{ label: "Gateway", tone: "bad", value: "Unreachable" }];
  const { node, ready, health, inventory, findings } = status.data;
  const doubts = findings.filter((finding) => finding.stale);
  const pool = doubts.length === 0 && !overview.stale && overview.data;
  const sitesHere = Object.values(health.sites).reduce((sum, n) => sum + n, 0);
  // A site of the inventory that never connected is as absent as one that left.
  const expected = pool && pool.known_sites + (inventory?.sites?.never_seen ?? 0);
  const about = (subject) => summed(findings.filter((finding) => finding.subject === subject));
  return [
    { label: node, tone: ready ? "good" : "bad", value: ready ? "Ready" : "Not ready" },
    { ...about("CBCs"), label: pool ? "CBCs" : "CBCs here", value: `${count(pool ? pool.connected_cbcs : health.cbcs.length)} up` },
    { ...about("Sites"), label: pool ? "Sites" : "Sites here", value: pool ? `${count(pool.connected_sites)} of ${count(expected)}` : `${count(sitesHere)} up` },
    { ...summed(doubts), label: "History", value: doubts.length === 0 ? "Current" : status.data.history.up ? "May be behind" : "Unavailable" },
  ];
}

/** The `tone` of the gravest of some findings, and all their sentences as a `title`. */
function summed(findings) {
  const gravest = Object.keys(SEVERITY_TONES).findLast((severity) => findings.some((finding) => finding.severity === severity));
  return { tone: SEVERITY_TONES[gravest ?? "ok"], title: findings.map(({ sentence }) => sentence).join(" ") };
}
