// What kind of warning this is, and where it stands, in the words that every view uses.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { SEVERITY_TONES } from "./health.js";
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

export function needsAttention({ concerns }) {
  return concerns.some(({ severity }) => severity === "fault");
}

/** The classes that colour a warning wherever it is drawn. */
export function look(warning) {
  return `${warning.test ? "test" : "real"} ${warning.live || warning.state === "stopping" || needsAttention(warning) ? "live" : "over"}`;
}

/** Tests differ from real alerts in word, colour and pattern, so that any one of them will do. */
export function kindTag(warning) {
  return h("span.kind", warning.test ? "Test" : "Real");
}

/** A warning's state, and the label of each of its concerns. */
export function badges(warning) {
  return [badge(...standing(warning)), warning.concerns.map(({ severity, label }) => badge(SEVERITY_TONES[severity], label))];
}

/** The state says what the CBC asked for. It is green only when every cell is on air and nothing is amiss. */
function standing({ state, coverage, concerns }) {
  if (state !== "broadcasting") return [STATE_TONES[state] ?? "plain", sentence(state)];
  if (coverage.on_air === 0) return ["plain", "Live"];
  if (coverage.complete && coverage.on_air === coverage.targeted) {
    return [concerns.every(({ severity }) => severity === "note") ? "good" : "plain", "Broadcasting"];
  }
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
