// Saves a warning's report. A plain link would not carry the token.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { redraw } from "./screen.js";
import { authorization } from "./token.js";

const FORMS = { html: "Report", csv: "CSV" };

/** In milliseconds: how long a download may bring nothing, and how long its failure is shown. */
const STALL = 30000;
const FAILURE_SHOWN = 8000;

/** The AbortController of each download that runs, by its file's name. */
const running = new Map();
let failure = {};

const fileName = (id, form) => `warning-${id}.${form}`;

export function downloads({ id }) {
  return h("div.downloads", { role: "group", "aria-label": "Download" },
    failure.id === id && Date.now() - failure.at < FAILURE_SHOWN && h("span.badge.bad", { role: "alert" }, `${sentence(failure.message)}.`),
    Object.entries(FORMS).map(([form, label]) => {
      const download = running.get(fileName(id, form));
      return h("button", { type: "button", "data-form": form, onclick: () => (download ? download.abort() : save(id, form)) },
        download ? `Cancel ${label}` : `↓ ${label}`);
    }));
}

async function save(id, form) {
  const [name, download] = [fileName(id, form), new AbortController()];
  const fail = (message) => (failure = { id, message, at: Date.now() });
  let watchdog = 0;
  function progress() {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => {
      fail("the download stalled");
      download.abort();
    }, STALL);
  }

  running.set(name, download);
  failure = {};
  progress();
  redraw();
  try {
    const response = await fetch(`api/v1/warnings/${encodeURIComponent(id)}/report.${form}`, { headers: authorization(), signal: download.signal });
    if (response.ok) offer(await readAll(response, progress), name);
    else fail((await response.json()).error);
  } catch {
    if (!download.signal.aborted) fail("the download broke off");
  }
  clearTimeout(watchdog);
  running.delete(name);
  redraw();
}

/** Returns the response's body as a Blob, and calls `progress` for each part of it. */
async function readAll(response, progress) {
  const [reader, parts] = [response.body.getReader(), []];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    parts.push(part.value);
    progress();
  }
  return new Blob(parts, { type: response.headers.get("Content-Type") });
}

function offer(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
