// How the board names orders, stops and vehicles.

import { hasLoad } from "../dom.js";
import { onClock, secondsOf } from "./times.js";

export const isClosed = ({ status }) => ["served", "failed", "cancelled"].includes(status);

export const kindOf = ({ dropoff, delivery }) => (dropoff ? "shipment" : hasLoad(delivery) ? "delivery" : "pickup");

export const spanInWords = (day, span) => span.map((time) => onClock(day, time)).join(" to ");

export function stopInWords(day, { kind, customer, takes, status, start, eta }) {
  const what = { visit: customer, collect: `collect ${customer}`, depot: takes.length ? `load ${takes.length} at the depot` : "unload at the depot" }[kind];
  return `${onClock(day, start)} ${what}, ${status}${eta ? `, expected ${spanInWords(day, eta)}` : ""}`;
}

export function breakInWords(day, { id, start, finish }, stops) {
  const drive = stops.find(({ depart, arrive }) => secondsOf(depart) < secondsOf(start) && secondsOf(start) < secondsOf(arrive));
  const way = drive && (drive.customer ? `to ${drive.customer}` : { depot: "to the depot", reposition: "to wait", home: "home" }[drive.kind]);
  return `${onClock(day, start)} break ${id}, until ${onClock(day, finish)}${way ? `, on the way ${way}` : ""}`;
}

export function orderInWords(day, { status, vehicle, start, slot }) {
  const told = slot ? `, told ${spanInWords(day, slot)}` : "";
  return vehicle ? `${status}, ${vehicle}, ${onClock(day, start)}${told}` : status + told;
}

export function vehicleInWords({ broken_down, status, stops }) {
  if (broken_down) return "broken down";
  if (status === "done") return stops.at(-1)?.status === "locked" ? "ending its day" : "home";
  return status;
}
