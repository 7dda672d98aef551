// A warning's text as a handset shows it: its own lines, in its own direction and script.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { inPlaceOfText, textProps, title } from "./kind.js";
import { card } from "./parts.js";

export function handset(warning) {
  const { primary } = warning;
  // A CBC may send one serial number to several areas, each with a text of its own.
  const accepted = warning.asked.filter(({ refusal }) => !refusal);
  const texts = Map.groupBy(accepted.length > 0 ? accepted : [warning], ({ text }) => text || warning.text);
  const notes = [
    primary && `Primary notification: ${primary.hazard}, ${primary.alert ? "with" : "no"} alarm, ${primary.popup ? "with" : "no"} pop-up.`,
    warning.unshowable && "No handset can show it.",
    warning.test_flag && "No handset got it: the request had the Test Flag.",
    warning.test && !warning.test_flag && "Ordinary handsets do not show tests.",
    warning.coordinates && "Handsets that know they are outside the area do not show it.",
  ].filter(Boolean);
  return card("handset", "On the handset", warning.language && h("span.quiet", languageName(warning.language)),
    h("div.phone", { class: (warning.unshowable || warning.test_flag) && "blank" }, [...texts].map(([text, asks]) => [
      texts.size > 1 && h("p.where", sentence([...new Set(asks.map(({ where }) => where))].join("; "))),
      h("div.popup",
        h("p.title", sign(), title(warning)),
        text ? h("p.text", textProps(warning), text) : h("p.text.quiet", inPlaceOfText(warning))),
    ])),
    notes.length > 0 && h("p.caption", notes.join(" ")));
}

function sign() {
  return h("svg", { viewBox: "0 0 24 24", width: 20, height: 20, "aria-hidden": "true" },
    h("path", { "fill-rule": "evenodd", d: "M12 2 0.5 22h23zM11 9h2v7h-2zM11 17.5h2v2h-2z" }));
}

// The code comes from the CBC, and need not be a language.
function languageName(code) {
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(code);
  } catch {
    return code;
  }
}
