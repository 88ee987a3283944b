// How the board names orders, stops and vehicles.

import { hasLoad } from "../dom.js";
import { onClock } from "./times.js";

export const isClosed = ({ status }) => ["served", "failed", "cancelled"].includes(status);

export const kindOf = ({ dropoff, delivery }) => (dropoff ? "shipment" : hasLoad(delivery) ? "delivery" : "pickup");

export function stopInWords(day, { kind, customer, takes, status, start }) {
  const what = { visit: customer, collect: `collect ${customer}`, depot: takes.length ? `load ${takes.length} at the depot` : "unload at the depot" }[kind];
  return `${onClock(day, start)} ${what}, ${status}`;
}

export function orderInWords(day, { status, vehicle, start }) {
  return vehicle ? `${status}, ${vehicle}, ${onClock(day, start)}` : status;
}

export function vehicleInWords({ broken_down, status, stops }) {
  if (broken_down) return "broken down";
  if (status === "done") return stops.at(-1)?.status === "locked" ? "ending its day" : "home";
  return status;
}
