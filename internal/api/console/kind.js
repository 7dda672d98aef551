// What kind of warning this is, and where it stands, in the words that every view uses.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { badge } from "./parts.js";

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

const STATE_TONES = { accepted: "info", broadcasting: "good", failed: "bad", stopping: "warn", refused: "bad" };

export function title(warning) {
  if (warning.primary && !warning.test && warning.class.endsWith("test")) {
    return `${sentence(warning.primary.hazard)} warning under a test identifier`;
  }
  return TITLES[warning.class] ?? `Message ${warning.message_id}`;
}

/** The classes that colour a warning wherever it is drawn. */
export function look(warning) {
  return `${warning.test ? "test" : "real"} ${warning.live ? "live" : "over"}`;
}

/** Tests differ from real alerts in word, colour and pattern, so that any one of them will do. */
export function kindTag(warning) {
  return h("span.kind", warning.test ? "Test" : "Real");
}

export function stateBadge({ state }) {
  return badge(STATE_TONES[state] ?? "plain", sentence(state));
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
