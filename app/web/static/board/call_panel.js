// Taking a call: quote, choose a slot, book.

import { element, find, money } from "../dom.js";
import { attempt, closePanel, onSubmit, openPanel } from "./panels.js";
import { axesOfDay, parsePlace } from "./places.js";
import { onClock, secondsOf, timeLike, workingDay } from "./times.js";
import { spanInWords } from "./words.js";

const [PANEL, MOST_SLOTS] = ["#call-panel", 24];
const call = find("#call").elements;
let board, quoted;

function fitToKind() {
  call.dropoff.disabled = call.dropoff.parentElement.hidden = call.kind.value !== "shipment";
  find("#booking").hidden = true;
}

export function takeCall(connection) {
  board = connection;
  const { depots, vehicles } = board.day;
  const names = new Set(vehicles.flatMap(({ vehicle: { capacity } }) => (typeof capacity === "object" ? Object.keys(capacity) : [""])));
  const load = (name) => element("label", {}, name ? `Load, ${name}` : "Load", element("input", { type: "number", min: 0, step: "any", loadName: name }));
  find("#call").reset();
  find("#call-loads").replaceChildren(...[...names].map(load));
  call.depot.replaceChildren(new Option("Any", ""), ...depots.map(({ id }) => new Option(id, id)));
  call.depot.parentElement.hidden = depots.length < 2;
  fitToKind();
  openPanel(PANEL, "Take a call");
  call.customer.focus();
}

function caller() {
  const [axes, service] = [axesOfDay(board.day), 60 * call.minutes.value];
  const loads = [...find("#call-loads").querySelectorAll("input")].map((input) => [input.loadName, Number(input.value)]);
  return {
    id: call.customer.value.trim(),
    location: parsePlace(call.place.value, axes),
    service,
    [call.kind.value === "delivery" ? "delivery" : "demand"]: loads[0][0] ? Object.fromEntries(loads) : loads[0][1],
    ...(call.kind.value === "shipment" && { dropoff: { location: parsePlace(call.dropoff.value, axes), service } }),
    ...(call.depot.value && { depot: call.depot.value }),
    ...(call.worth.value && { value: Number(call.worth.value) }),
  };
}

function slotsLeft(width) {
  const [opens, closes] = workingDay(board.day);
  const slots = [];
  const first = opens + width * Math.max(Math.floor((secondsOf(board.now) - opens) / width), 0);
  for (let from = first; from < closes && slots.length < MOST_SLOTS; from += width) slots.push([from, Math.min(from + width, closes)].map((time) => timeLike(board.now, time)));
  return slots.length ? slots : null;
}

// Whoever drives a day by hand may not plan again before the boundary, and a promise must hold even so.
const nextPlan = ({ day, now }) => (day.clock === "manual" && secondsOf(day.plan?.interval.end) > secondsOf(now) ? day.plan.interval.end : now);

function offer({ window, feasible, recommended, deciding_cost, detail }, index, best) {
  const when = window ? spanInWords(board.day, window) : "Any time";
  const advice = feasible ? `costs ${money(deciding_cost, 3)}${recommended ? "" : ", which does not pay"}` : `does not fit. ${detail}`;
  const isBest = recommended && `${window}` === `${best}`;
  const choice = element("input", { type: "radio", name: "slot", value: index, required: true, disabled: !recommended, checked: isBest });
  return element("label", {}, choice, element("span", {}, element("b", {}, when), ` ${advice}${isBest && window ? ". Offer this first" : ""}`));
}

async function quote() {
  const asked = { customer: caller(), slots: call.width.value ? slotsLeft(Number(call.width.value)) : null };
  const answer = await board.post("quote", { now: nextPlan(board), ...asked });
  quoted = asked;
  find("#offers").replaceChildren(...(answer.slots ?? [answer]).map((slot, index) => offer(slot, index, answer.window)));
  find("#booking").hidden = false;
  find("#booking button").disabled = !answer.recommended;
  find("#offers :checked")?.focus();
}

async function book(index) {
  const slots = quoted.slots && [quoted.slots[index]];
  const answer = await board.post("quote", { now: nextPlan(board), customer: quoted.customer, slots, book: true });
  if (!answer.booked) {
    await quote();
    throw new Error("That can no longer be promised, and is not booked. These are the offers now");
  }
  closePanel();
  const when = answer.slot ? `Tell them ${spanInWords(board.day, answer.slot)}` : `Expect it ${spanInWords(board.day, answer.eta)}`;
  Object.assign(find("#board-news"), { hidden: false, textContent: `Booked ${answer.customer}: ${answer.vehicle} would start at ${onClock(board.day, answer.start)}. ${when}.` });
  await board.refresh();
}

find("#call").addEventListener("input", fitToKind);
onSubmit("#call", () => attempt(PANEL, quote));
onSubmit("#booking", () => attempt(PANEL, () => book(find("#offers :checked").value)));
