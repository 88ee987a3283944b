// One request's plan, or the evaluation of its routes.

import { depotOf, mapWithDepots, startOf, stopName } from "./depots.js";
import { amount, clockFor, counted, download, find, hasLoad, items, money, table } from "./dom.js";
import { LOCKED, TENTATIVE, colourOf, filledStop, latLng, marker, openStop, tooltip } from "./map.js";
import { drawAlongRoads } from "./roads.js";
import { send } from "./service.js";
import { asking } from "./status.js";

const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);

// Where a stop is, and what is done there.
function described(stop, request, customers) {
  if (stop.kind === "depot") {
    const depot = depotOf(request, stop.depot);
    return { name: stopName(depot), to: depot.location, task: stop.takes.length ? `load ${stop.takes.join(", ")}` : "unload" };
  }
  const { location, dropoff, delivery = 0, demand = 0 } = customers.get(stop.customer);
  const name = stop.customer;
  if (dropoff && stop.kind === "visit") return { name, to: dropoff.location, order: "shipment", task: hasLoad(dropoff.demand) ? "drop off and pick up" : "drop off" };
  if (dropoff) return { name, to: location, order: "shipment", task: "collect" };
  if (!hasLoad(delivery)) return { name, to: location, order: "pickup", task: "pick up" };
  return { name, to: location, order: "delivery", task: hasLoad(demand) ? "deliver and pick up" : "deliver" };
}

function legsOf(route, vehicle, from, request, customers) {
  const visit = (locked) => (stop) => ({ ...stop, locked, ...described(stop, request, customers) });
  const legs = [
    ...route.locked.map(visit(true)),
    ...(route.reposition ? [{ ...route.reposition, locked: true, name: "(reposition)", to: route.reposition.location }] : []),
    ...route.tentative.map(visit(false)),
  ];
  const base = depotOf(request, vehicle.depot);
  const end = vehicle.end === "anywhere" ? (legs.at(-1)?.to ?? from) : (vehicle.end ?? base.location);
  const name = base.id && !vehicle.end ? `(home to ${base.id})` : "(home)";
  return route.home ? [...legs, { ...route.home, name, to: end }] : legs;
}

// The route's stops and breaks, in the order in which they begin.
function withBreaks(legs, route) {
  const seconds = (time) => (typeof time === "string" ? Date.parse(time) / 1000 : time);
  const rests = route.breaks.map((rest) => {
    const drive = legs.find(({ depart, arrive }) => seconds(depart) < seconds(rest.start) && seconds(rest.start) < seconds(arrive));
    return { ...rest, name: "(break)", task: drive ? `${rest.id}, on the way to ${drive.name}` : rest.id };
  });
  const begins = ({ start, arrive }) => seconds(start ?? arrive);
  return [...legs, ...rests].sort((one, other) => begins(one) - begins(other));
}

function draw(request, plan, working, places, clock) {
  const ends = working.flatMap(({ from, legs }) => [from, ...legs.map((leg) => leg.to)]);
  const { map, point } = mapWithDepots(find("#plan .map"), request, [...places.values(), ...ends]) ?? {};
  find("#plan .legend").hidden = find("#download-map").hidden = !map;
  const lines = working.flatMap(({ vehicle, from, legs }, index) =>
    legs.map((leg, rank) => ({
      way: { profile: vehicle.profile, home: legs.at(-1).to },
      places: [legs[rank - 1]?.to ?? from, leg.to],
      style: { ...(leg.locked ? LOCKED : TENTATIVE), color: colourOf(index) },
    })),
  );
  drawAlongRoads(find("#plan .roads-note"), map, point, lines);
  if (!map) return;
  working.forEach(({ route, from, legs }, index) => {
    const colour = colourOf(index);
    legs.forEach((leg) => {
      if (!leg.customer) return;
      const style = leg.locked ? { ...filledStop(colour), radius: 6 } : openStop(leg.order);
      L.circleMarker(latLng(point(leg.to)), style).bindTooltip(tooltip(`${leg.name}, ${leg.task}, ${clock(leg.start)}`)).addTo(map);
    });
    for (const leg of legs) {
      const messages = (plan.violations ?? []).filter(({ customer }) => customer && customer === leg.customer).map(({ message }) => message);
      if (messages.length) marker(point(leg.to), "!", messages.join(" "), { className: "badge violation", raised: 2000 }).addTo(map);
    }
    marker(point(from), `${index + 1}`, route.vehicle, { colour, raised: 1000 }).addTo(map);
  });
  for (const entry of plan.unserved) {
    marker(point(places.get(entry.customer)), "✕", `${entry.customer}: ${entry.reason}`, { className: "cross" }).addTo(map);
  }
}

function verdict(plan, clock) {
  const count = (kind) => plan.routes.reduce((sum, route) => sum + route[kind].length, 0);
  const cost = `The routes cost ${money(plan.cost.total)}.`;
  if (plan.violations) return `${counted(count("tentative"), "stop")} as given, and ${plan.unserved.length} unserved. ${cost}`;
  return (
    `${clock(plan.interval.start)} to ${clock(plan.interval.end)}: ${count("locked")} locked, ` +
    `${count("tentative")} tentative and ${plan.unserved.length} unserved, from ` +
    `${counted(plan.diagnostics.scenarios, "scenario")}. ${cost}${plan.diagnostics.timed_out ? " Time ran out." : ""}`
  );
}

// Only an evaluation has the list, even if it is empty.
function showViolations(violations) {
  const rows = (violations ?? []).map(({ code, message }) => [code, message]);
  const headline = find("#plan .headline");
  headline.hidden = !violations;
  headline.textContent = rows.length ? counted(rows.length, "violation") : "No violation";
  headline.classList.toggle("broken", rows.length > 0);
  find("#violations").hidden = find("#violation-key").hidden = !rows.length;
  find("#violations").replaceChildren(table("The rules that these routes break", ["Rule", "Detail"], rows));
}

async function downloadMap({ routes, ...request }, plan, signal) {
  const body = JSON.stringify({ request, plan: { violations: [], ...plan } });
  download(await (await send("v1/draw-plan", { method: "POST", body, signal })).blob(), "routes.geojson");
}

export function showPlan(request, plan, name) {
  const customers = new Map(request.customers.map((customer) => [customer.id, customer]));
  const places = new Map([...customers].map(([id, customer]) => [id, customer.location]));
  const working = plan.routes
    .map((route, index) => {
      const vehicle = request.vehicles[index];
      const from = startOf(request, vehicle);
      return { route, vehicle, from, legs: legsOf(route, vehicle, from, request, customers) };
    })
    .filter(({ legs, route }) => legs.length || route.breaks.length);
  const clock = clockFor([plan.interval.start, ...working.flatMap(({ legs, route }) => [...legs, ...route.breaks].map((leg) => leg.start ?? leg.arrive))]);
  find("#plan").hidden = false;
  find("#plan h2").textContent = `${plan.violations ? "Evaluation of" : "Plan for"} ${name}`;
  showViolations(plan.violations);
  find("#plan .verdict").textContent = verdict(plan, clock);
  find("#warnings").replaceChildren(...items(plan.warnings.map((warning) => `Warning: ${warning.message}`)));
  const unserved = plan.unserved.map((entry) => [entry.customer, entry.reason, entry.detail]);
  find("#unserved").hidden = !unserved.length;
  find("#unserved").replaceChildren(table("Unserved", ["Customer", "Reason", "Detail"], unserved));
  const visits = working.flatMap(({ route, vehicle, legs }, index) =>
    withBreaks(legs, route).map((leg) => [
      `${index + 1}: ${route.vehicle}${vehicle.profile ? ` (${vehicle.profile})` : ""}`,
      leg.name,
      leg.task ?? "",
      clock(leg.start ?? leg.arrive) + (leg.late ? `, ${Math.ceil(leg.late / 60)} min late` : ""),
      leg.locked ? "locked" : "tentative",
      leg.depart === undefined ? "" : clock(leg.depart),
      leg.finish === undefined ? "" : clock(leg.finish),
      amount(leg.load ?? ""),
      (leg.eta ?? []).map(clock).join(" to "),
      (leg.slot ?? []).map(clock).join(" to "),
      percent(leg.on_time ?? null),
      percent(leg.support ?? null),
    ]),
  );
  find("#visits").replaceChildren(table("Routes", ["Vehicle", "Stop", "Task", "Start", "Status", "Depart", "Finish", "Load", "Expected", "Slot", "On time", "Support"], visits));
  draw(request, plan, working, places, clock);
  find("#download-map").onclick = () => asking.run("Drawing the routes…", (signal) => downloadMap(request, plan, signal));
  find("#plan").scrollIntoView({ block: "start" });
}
