// What kind of warning this is, and where it stands, in the words that every view uses.

import { h } from "./dom.js";
import { gatewayTime, sentence } from "./format.js";
import { badge } from "./parts.js";
import { missed } from "./results.js";

const TITLES = {
  "earthquake": "Earthquake warning",
  "tsunami": "Tsunami warning",
  "earthquake-tsunami": "Earthquake and tsunami warning",
  "etws-test": "ETWS test",
  "etws-other": "Emergency warning",
  "presidential": "Presidential alert",
  "extreme": "Extreme alert",
  "severe": "Severe alert",
  "amber": "Child abduction alert",
  "monthly-test": "Monthly test",
  "exercise": "Exercise",
  "operator": "Operator alert",
  "public-safety": "Public safety alert",
  "local-test": "State or local test",
  "geofencing-trigger": "Geo-fencing trigger",
  "epws": "Warning for devices",
  "epws-test": "Test for devices",
  "eu-info": "EU-Info message",
};

const STATE_TONES = { accepted: "info", failed: "bad", stopping: "warn", refused: "bad" };

export function title(warning) {
  if (warning.primary && !warning.test && warning.class.endsWith("test")) {
    return `${sentence(warning.primary.hazard)} warning under a test identifier`;
  }
  return TITLES[warning.class] ?? `Message ${warning.message_id}`;
}

/** How long a warning that reached nobody stays in sight after it ran out: a brief one would be gone before anybody looked. */
const UNREACHED_NEWS = 60 * 60 * 1000;

/** Whether someone must act: it may be on air after its Stop, or it reached nobody and has not been called off. */
export function troubled({ unstopped, unreached, state, live, ended_at: ended, expires_at: expires }) {
  const wanted = live || (["failed", "finished"].includes(state) && gatewayTime() - Date.parse(ended ?? expires) < UNREACHED_NEWS);
  return unstopped > 0 || (unreached && wanted);
}

/** The classes that colour a warning wherever it is drawn. */
export function look(warning) {
  return `${warning.test ? "test" : "real"} ${warning.live || warning.state === "stopping" || troubled(warning) ? "live" : "over"}`;
}

/** Tests differ from real alerts in word, colour and pattern, so that any one of them will do. */
export function kindTag(warning) {
  return h("span.kind", warning.test ? "Test" : "Real");
}

export function stateBadge(warning) {
  return badge(...standing(warning));
}

/** The state says what the CBC asked for. Where sites have said less than that, their word is shown. */
function standing({ state, coverage, sites, ...warning }) {
  if (warning.unstopped > 0) return ["bad", "May still be on air"];
  if (warning.unreached) return ["bad", "Reached nobody"];
  if (warning.test_flag && state !== "refused") return ["plain", "Test Flag: not sent"];
  if (warning.foreign && sites.stopped === 0) return ["warn", "Stop matched nothing"];
  if (state !== "broadcasting") return [STATE_TONES[state] ?? "plain", sentence(state)];
  if (warning.unshowable) return ["warn", "On air, cannot be shown"];
  if (coverage.results.lost > 0 && coverage.confirmed === 0) return ["bad", "Off air"];
  if (coverage.complete) return ["good", "Broadcasting"];
  return missed(coverage) === 0 && coverage.results.pending > 0 ? ["info", "Going on air"] : ["warn", "Broadcasting in part"];
}

/** The props of an element that holds a warning's text. */
export function textProps(warning) {
  return { dir: "auto", lang: warning.language ?? "" };
}

/** Says what a warning with no text is. */
export function inPlaceOfText(warning) {
  if (warning.foreign) return "Known only by its Stop: it was not started through this gateway.";
  if (warning.class === "geofencing-trigger") return "Never shown: it makes handsets check their position again.";
  if (warning.primary) return `No text: the handset shows its own ${warning.primary.hazard} message.`;
  return "No readable text.";
}
