// A feed polls one API route for as long as some view watches it, one request
// at a time, and knows how old its data is.

import { withQuery } from "./route.js";
import { redraw } from "./screen.js";
import { authorization } from "./token.js";

/** Polling intervals, in milliseconds. */
export const FAST = 1000;
export const SLOW = 3000;

/** How late an answer may be before the one on screen is called stale. */
const GRACE = 4000;
const TIMEOUT = 15000;

const feeds = new Map();
let watched = new Set();

class Feed {
  /** The latest answer. It outlives a failure, and is then `stale`. */
  data = null;
  /** Why the latest request failed: a `message` and an HTTP `status`, 0 if none came. */
  error = null;
  /** When the request that `data` answers was sent, by this browser's clock. */
  at = Date.now();
  /** True from a change of `path` until its first answer; `data` is then the old path's. */
  loading = true;
  path = "";
  interval = FAST;
  /** If set, the answer is known not to change unless this does, and is not asked for again. */
  revision = null;
  #answered = null;
  #timer = 0;
  #request = null;

  get stale() {
    return this.error !== null || Date.now() - this.at > this.interval + GRACE;
  }

  async poll() {
    this.stop();
    const request = (this.#request = new AbortController());
    const [sent, revision] = [Date.now(), this.revision];
    const { data, error } = await (this.path === "status" ? get : getInTurn)(this.path, request.signal);
    if (request.signal.aborted) return;
    if (data) this.at = sent;
    if (data || this.loading) this.data = data;
    this.error = error;
    this.loading = false;
    this.#answered = data && revision;
    this.#wait();
    redraw();
  }

  #wait() {
    this.#timer = setTimeout(() => {
      if (!this.revision || this.revision !== this.#answered) return this.poll();
      this.at = Date.now();
      this.#wait();
    }, this.interval);
  }

  stop() {
    clearTimeout(this.#timer);
    this.#request?.abort();
  }
}

/**
 * A browser opens six connections to a host. One is kept for the status, which needs
 * no database: otherwise a slow history would look like a gateway that is gone.
 */
let freeConnections = 5;
const waiting = [];

async function getInTurn(path, cancelled) {
  if (--freeConnections < 0) await new Promise((resolve) => waiting.push(resolve));
  const answer = await get(path, cancelled);
  freeConnections++;
  waiting.shift()?.();
  return answer;
}

async function get(path, cancelled) {
  const failure = (status, message) => ({ data: null, error: { status, message } });
  try {
    const signal = AbortSignal.any([cancelled, AbortSignal.timeout(TIMEOUT)]);
    const response = await fetch(`api/v1/${path}`, { headers: authorization(), signal });
    const body = await response.json().catch(() => null);
    if (response.ok && body) return { data: body, error: null };
    return failure(response.status, body?.error ?? `the answer (HTTP ${response.status}) is not the gateway's`);
  } catch {
    return failure(0, "no answer from the gateway");
  }
}

/** Returns the feed called `name`, following `route` with those of `query`'s parameters that are set. */
export function watch(name, route, query = {}, interval = FAST) {
  const path = withQuery(route, query);
  if (!feeds.has(name)) feeds.set(name, new Feed());
  const feed = feeds.get(name);
  watched.add(name);
  feed.interval = interval;
  if (feed.path !== path) {
    feed.path = path;
    feed.loading = true;
    feed.poll();
  }
  return feed;
}

/** Is `watch` for an answer too costly to poll, which changes only when `revision` does. */
export function watchRevision(name, route, revision, interval) {
  if (!feeds.has(name)) feeds.set(name, new Feed());
  feeds.get(name).revision = JSON.stringify(revision);
  return watch(name, route, {}, interval);
}

/** The feeds that the page being drawn has watched so far. */
export function watchedFeeds() {
  return [...watched].map((name) => feeds.get(name));
}

/** Ends the feeds that the page just drawn did not watch. */
export function sweep() {
  for (const [name, feed] of feeds) {
    if (watched.has(name)) continue;
    feed.stop();
    feeds.delete(name);
  }
  watched = new Set();
}

export function refreshAll() {
  feeds.forEach((feed) => feed.poll());
}
