// One order: what is known of it, how its stop went, and moving it to another vehicle.

import { amount, counted, element, find, hasLoad, items, money } from "../dom.js";
import { attempt, closePanel, onSubmit, openPanel } from "./panels.js";
import { written } from "./places.js";
import { onClock } from "./times.js";
import { isClosed, kindOf, orderInWords, spanInWords } from "./words.js";

const PANEL = "#order-panel";
const MOST_NAMED = 8;
const move = find("#move").elements;
let board, id, previewing;

const current = () => board.day.orders.find((order) => order.id === id);

// Its next stop, which for a shipment may be the collection.
function nextStop() {
  const ahead = ({ customer, status }) => customer === id && ["locked", "tentative"].includes(status);
  const vehicle = board.day.vehicles.find(({ stops }) => stops.some(ahead));
  return vehicle && { vehicle: vehicle.id, kind: vehicle.stops.find(ahead).kind };
}

// What ties it to other orders, and so to their vehicle.
function relations(day, { id, order }) {
  const others = (isTied) => day.orders.filter((other) => other.id !== id && isTied(other));
  const named = (list) => list.slice(0, MOST_NAMED).map((other) => `${other.id} (${other.vehicle ?? other.status})`).join(", ") + (list.length > MOST_NAMED ? ` and ${list.length - MOST_NAMED} more` : "");
  const waitsFor = (one, name) => one.after?.some((first) => `${first}` === name);
  const hasGroup = (order.group ?? null) !== null;
  const group = others((other) => hasGroup && `${other.order.group}` === `${order.group}`);
  const [earlier, later] = [others((other) => waitsFor(order, other.id)), others((other) => waitsFor(other.order, id))];
  return [
    hasGroup && `In the group ${order.group}${group.length ? `, on one vehicle with ${named(group)}` : ""}`,
    earlier.length && `Comes after ${named(earlier)}`,
    later.length && `Comes before ${named(later)}`,
  ];
}

function facts(day, entry) {
  const { order } = entry;
  const change = day.plan?.changes?.find(({ customer }) => customer === entry.id);
  const when = (site) => (site.windows ?? [site.window]).filter(Boolean).map((span) => spanInWords(day, span)).join(", ") || "any time";
  const loads = [hasLoad(order.delivery) && `brings ${amount(order.delivery)}`, hasLoad(order.demand) && `takes ${amount(order.demand)}`];
  return [
    `Status: ${orderInWords(day, entry)}${entry.promised ? ", promised" : ""}`,
    entry.detail,
    entry.dropoff_slot && `Told ${spanInWords(day, entry.dropoff_slot)} for the drop-off`,
    entry.eta && `${order.dropoff ? "Drop-off expected" : "Expected"} ${spanInWords(day, entry.eta)}, 8 times in 10`,
    change && `The last plan moved it from ${change.from} to ${change.to}`,
    ["A " + kindOf(order), ...loads].filter(Boolean).join(", "),
    `At ${written(order.location)}: ${when(order)}`,
    order.dropoff && `Drop-off at ${written(order.dropoff.location)}: ${when(order.dropoff)}${hasLoad(order.dropoff.demand) ? `. Takes ${amount(order.dropoff.demand)} there` : ""}`,
    ...relations(day, entry),
    entry.assigned && `Given to ${entry.assigned} by the dispatcher`,
  ].filter(Boolean);
}

export function updateOrderPanel() {
  if (!find(PANEL).open) return;
  const [order, stop] = [current(), nextStop()];
  find("#order-facts").replaceChildren(...items(facts(board.day, order)));
  find("#stop-actions").hidden = !stop;
  find("#stop-actions button").textContent = stop?.kind === "collect" ? "Collected" : "Done";
  find("#move").hidden = find("#cancel-order").hidden = isClosed(order);
  find("#unassign").hidden = !order.assigned;
}

export function showOrder(connection, order, vehicle = "") {
  [board, id] = [connection, order];
  const working = board.day.vehicles.filter((one) => one.status !== "done" || one.id === vehicle);
  move.vehicle.replaceChildren(new Option("Choose a vehicle", ""), ...working.map(({ id }) => new Option(id, id)));
  move.vehicle.value = vehicle;
  move.next.checked = false;
  openPanel(PANEL, order);
  updateOrderPanel();
  preview();
}

const asked = () => ({ customer: id, vehicle: move.vehicle.value, next: move.next.checked });

function previewInWords({ extra_cost, extra_distance, start, violations }) {
  if (start === null) return [element("p", {}, "It is locked on that vehicle already.")];
  const signed = (number) => `${number < 0 ? "−" : "+"}${money(Math.abs(number), 4)}`;
  const verdict = violations.length ? `It breaks ${counted(violations.length, "rule")}, so a plan may leave an order out:` : "It breaks no rule.";
  const cost = element("b", {}, `Cost ${signed(extra_cost)}, ${signed(extra_distance / 1000)} km.`);
  return [element("p", {}, cost, ` It would start at ${onClock(board.day, start)}. ${verdict}`), element("ul", {}, ...items(violations.map(({ message }) => message)))];
}

function preview() {
  previewing?.abort();
  const { signal } = (previewing = new AbortController());
  find("#keep-move").disabled = true;
  find("#move-preview").replaceChildren();
  return attempt(PANEL, async () => {
    if (!move.vehicle.value) return;
    const answer = await board.post("preview", { now: board.now, ...asked() }, signal);
    find("#move-preview").replaceChildren(...previewInWords(answer));
    find("#keep-move").disabled = false;
  });
}

function tell(event) {
  closePanel();
  attempt("#board", () => board.tell({ customer: id, ...event }));
}

find("#move").addEventListener("change", preview);
onSubmit("#move", () => tell({ type: "assigned", ...asked() }));
find("#unassign").addEventListener("click", () => tell({ type: "assigned", vehicle: null }));
find("#cancel-order").addEventListener("click", () => tell({ type: "cancelled" }));
find("#stop-actions").addEventListener("click", ({ target }) => {
  const { vehicle, kind } = nextStop();
  const event = { done: { type: kind === "collect" ? "collected" : "served" }, retry: { type: "failed", retry: {} }, failed: { type: "failed" } }[target.dataset.type];
  if (event) tell({ vehicle, ...event });
});
