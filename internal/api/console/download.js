// Saves a warning's report. A plain link would not carry the token.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { redraw } from "./screen.js";
import { authorization } from "./token.js";

const FORMS = { html: "Report", csv: "CSV" };

/** The latest download: its warning's `id`, and its `form` while it runs or its `problem` if it failed. */
let latest = {};

export function downloads({ id }) {
  const { form: running, problem } = latest.id === id ? latest : {};
  return h("div.downloads", { role: "group", "aria-label": "Download" },
    problem && h("span.bad", { role: "alert" }, `${sentence(problem)}.`),
    Object.entries(FORMS).map(([form, label]) =>
      h("button", { type: "button", "data-form": form, "aria-disabled": String(Boolean(running)), onclick: () => running || save(id, form) },
        form === running ? "Saving…" : `↓ ${label}`)));
}

async function save(id, form) {
  latest = { id, form };
  redraw();
  try {
    const response = await fetch(`api/v1/warnings/${encodeURIComponent(id)}/report.${form}`, { headers: authorization() });
    if (response.ok) offer(await response.blob(), `warning-${id}.${form}`);
    latest = { id, problem: !response.ok && (await response.json()).error };
  } catch {
    latest = { id, problem: "the download broke off" };
  }
  redraw();
}

function offer(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
