// A timeline for each vehicle.

import { element, find, sync } from "../dom.js";
import { colourOf } from "../map.js";
import { offsetOf, onClock, secondsOf, workingDay } from "./times.js";
import { breakInWords, stopInWords, vehicleInWords } from "./words.js";

const HOUR = 3600;
const MOST_TICKS = 12;

function span(day) {
  const [opens, closes] = workingDay(day);
  const ends = (list) => (list.length ? [list[0].depart ?? list[0].start, list.at(-1).finish] : []);
  const times = day.vehicles.flatMap(({ stops, breaks }) => [...ends(stops), ...ends(breaks)]).map(secondsOf);
  return [Math.min(opens, ...times), Math.max(closes, ...times) + HOUR / 6];
}

function marksOf(day, { stops, breaks }, risky, moved) {
  const drives = stops.map((stop, rank) => ({ key: `drive ${rank}`, className: `drive ${stop.status}`, from: stop.depart, to: stop.arrive }));
  const rests = breaks.map((rest) => ({ key: `break ${rest.id}`, className: "stop rest", from: rest.start, to: rest.finish, title: breakInWords(day, rest, stops) }));
  const made = stops.flatMap((stop, rank) => {
    if (!stop.customer && stop.kind !== "depot") return [];
    const isAhead = stop.customer && ["locked", "tentative"].includes(stop.status);
    const className = `stop ${stop.status}${isAhead ? " movable" : ""}${isAhead && risky.has(stop.customer) ? " risky" : ""}${isAhead && moved.has(stop.customer) ? " moved" : ""}`;
    const key = stop.customer && stop.status !== "failed" ? `${stop.kind} ${stop.customer}` : `stop ${rank}`;
    return [{ key, className, from: stop.start, to: stop.finish, title: stopInWords(day, stop), order: stop.customer, sign: stop.customer ? "" : "D" }];
  });
  return [...drives, ...rests, ...made];
}

function newMark({ order, sign = "" }) {
  const mark = element(order ? "button" : "span", { tabIndex: -1 }, sign);
  if (order) mark.dataset.order = order;
  return mark;
}

function newLane({ id }) {
  const name = element("button", {}, element("span"), element("small"));
  const lane = element("div", { className: "vehicle", role: "group", ariaLabel: id }, name, element("div", { className: "track" }));
  name.dataset.vehicle = lane.dataset.lane = id;
  return lane;
}

export function showLanes(day) {
  const [first, last] = span(day);
  const share = (time) => (secondsOf(time) - first) / (last - first);
  const percent = (part) => `${(100 * part).toFixed(3)}%`;
  const risky = new Set(day.attention.filter(({ code }) => code === "at_risk").map(({ customer }) => customer));
  const moved = new Set(day.plan?.changes?.map(({ customer }) => customer));
  sync(find("#lane-list"), day.vehicles, ({ id }) => id, newLane, (lane, vehicle, index) => {
    const marks = marksOf(day, vehicle, risky, moved);
    const look = JSON.stringify([first, last, marks, vehicleInWords(vehicle)]);
    if (lane.look === look) return;
    lane.look = look;
    lane.style.setProperty("--colour", colourOf(index));
    lane.classList.toggle("broken", vehicle.broken_down);
    lane.querySelector("span").textContent = `${index + 1}: ${vehicle.id}`;
    lane.querySelector("small").textContent = vehicleInWords(vehicle);
    sync(lane.lastChild, marks, ({ key }) => key, newMark, (mark, { className, from, to, title = "" }) => {
      Object.assign(mark, { className, title, ariaLabel: mark.dataset.order && title });
      Object.assign(mark.style, { left: percent(share(from)), width: percent(share(to) - share(from)) });
    });
  });
  find("#lanes").style.setProperty("--now", percent(share(day.now)));
  const step = HOUR * Math.ceil((last - first) / HOUR / MOST_TICKS);
  const ticks = [];
  for (let tick = Math.ceil((first + offsetOf(day.now)) / HOUR) * HOUR - offsetOf(day.now); share(tick) < 0.95; tick += step) ticks.push(tick);
  sync(find("#hours"), ticks, (tick) => tick, (tick) => element("span", {}, onClock(day, tick)), (label, tick) => label.style.setProperty("--at", share(tick)));
}

find("#zoom").addEventListener("change", ({ target }) => {
  const lanes = find("#lanes");
  lanes.style.setProperty("--zoom", target.value);
  lanes.scrollLeft = (parseFloat(lanes.style.getPropertyValue("--now")) / 100) * lanes.scrollWidth - lanes.clientWidth / 3;
});

// Only a vehicle's name takes a tab, or a large day would take a thousand.
find("#lane-list").addEventListener("keydown", (event) => {
  const lane = event.target.closest(".vehicle");
  const buttons = [...lane.querySelectorAll("button")];
  const rank = buttons.indexOf(event.target);
  const next = { ArrowLeft: buttons[rank - 1], ArrowRight: buttons[rank + 1], ArrowUp: lane.previousSibling?.firstChild, ArrowDown: lane.nextSibling?.firstChild }[event.key];
  if (!next) return;
  event.preventDefault();
  next.focus();
});
