// Numbers and times. Times are UTC, and ages go by the gateway's clock.

import { h } from "./dom.js";

const numbers = new Intl.NumberFormat("en");
let clockOffset = 0;
let heardUntil = 0;

/** Takes the gateway's status, which came when this browser's clock read `local`. */
export function setClock({ time, history }, local) {
  heardUntil = Date.parse(history.heard_until) || 0;
  const offset = Date.parse(time) - local;
  // Less than this is the network's delay, which would make ages jump about.
  if (Math.abs(offset - clockOffset) > 1500) clockOffset = offset;
}

/** Turns a reading of this browser's clock into the gateway's. */
export function gatewayTime(local = Date.now()) {
  return local + clockOffset;
}

/** The time up to which the history holds all that sites have said. */
export function heardTime() {
  return heardUntil;
}

export function count(n) {
  return numbers.format(n);
}

export function plural(n, noun) {
  return `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
}

export function serial(n) {
  return `0x${n.toString(16).padStart(4, "0")}`;
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function duration(ms) {
  const s = Math.floor(Math.max(ms, 0) / 1000);
  const pair = (big, bigUnit, small, smallUnit) => `${big} ${bigUnit}${small ? ` ${small} ${smallUnit}` : ""}`;
  if (s < 60) return `${s} s`;
  if (s < 3600) return pair(Math.floor(s / 60), "min", s % 60, "s");
  if (s < 86400) return pair(Math.floor(s / 3600), "h", Math.floor(s / 60) % 60, "min");
  return pair(Math.floor(s / 86400), "d", Math.floor(s / 3600) % 24, "h");
}

/** The time of day, after the date unless that is today's. */
export function clock(time) {
  const iso = new Date(time).toISOString();
  const today = iso.slice(0, 10) === new Date(gatewayTime()).toISOString().slice(0, 10);
  return iso.slice(today ? 11 : 0, 19).replace("T", " ");
}

/** A time as an element, with the local time as its tooltip. */
export function when(time, text = clock(time)) {
  return h("time", { datetime: new Date(time).toISOString(), title: new Date(time).toString() }, text);
}

export function ago(time) {
  const age = gatewayTime() - new Date(time);
  return when(time, `${duration(age < 60000 ? age : age - (age % 60000))} ago`);
}
