// One request's plan.

import { clockFor, counted, find, items, money, table } from "./dom.js";
import { LOCKED, TENTATIVE, colourOf, filledStop, latLng, marker, newMap, openStop, pointNear, tooltip } from "./map.js";

const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);
const amount = (load) => (typeof load === "object" ? Object.entries(load).map(([name, n]) => `${n} ${name}`).join(", ") : load);

const hasLoad = (load) => Object.values(typeof load === "object" ? load : [load]).some(Boolean);

// Where a stop is, and what is done there.
function described(stop, request, customers) {
  if (stop.kind === "depot") {
    return { name: "(depot)", to: request.depot.location, task: stop.takes.length ? `load ${stop.takes.join(", ")}` : "unload" };
  }
  const { location, dropoff, delivery = 0, demand = 0 } = customers.get(stop.customer);
  const name = stop.customer;
  if (dropoff && stop.kind === "visit") return { name, to: dropoff.location, order: "shipment", task: "drop off" };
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
  const end = vehicle.end === "anywhere" ? (legs.at(-1)?.to ?? from) : (vehicle.end ?? request.depot.location);
  return route.home ? [...legs, { ...route.home, name: "(home)", to: end }] : legs;
}

// The route's legs and breaks, in the order in which they begin.
function withBreaks(legs, route) {
  const rests = route.breaks.map((rest) => ({ ...rest, name: "(break)", task: rest.id }));
  const begins = ({ start, depart }) => new Date(start ?? depart);
  return [...rests, ...legs].sort((one, other) => begins(one) - begins(other));
}

function draw(request, plan, working, places, clock) {
  const container = find("#plan .map");
  const point = pointNear(request.depot.location);
  const ends = working.flatMap(({ from, legs }) => [from, ...legs.map((leg) => leg.to)]);
  const locations = [request.depot.location, ...places.values(), ...ends];
  container.hidden = find("#plan .legend").hidden = locations.some((place) => point(place)[0] === undefined);
  if (container.hidden) return; // a matrix with no coordinates
  const map = newMap(container, locations.map(point), "lat" in locations[0]);
  marker(point(request.depot.location), "D", "Depot").addTo(map);
  working.forEach(({ route, from, legs }, index) => {
    const colour = colourOf(index);
    legs.forEach((leg, rank) => {
      const path = [legs[rank - 1]?.to ?? from, leg.to].map(point).map(latLng);
      L.polyline(path, { ...(leg.locked ? LOCKED : TENTATIVE), color: colour }).addTo(map);
      if (!leg.customer) return;
      const style = leg.locked ? { ...filledStop(colour), radius: 6 } : openStop(leg.order);
      L.circleMarker(path[1], style).bindTooltip(tooltip(`${leg.name}, ${leg.task}, ${clock(leg.start)}`)).addTo(map);
    });
    marker(point(from), `${index + 1}`, route.vehicle, { colour, raised: 1000 }).addTo(map);
  });
  for (const entry of plan.unserved) {
    marker(point(places.get(entry.customer)), "✕", `${entry.customer}: ${entry.reason}`, { className: "cross" }).addTo(map);
  }
}

export function showPlan(request, plan, name) {
  const customers = new Map(request.customers.map((customer) => [customer.id, customer]));
  const places = new Map([...customers].map(([id, customer]) => [id, customer.location]));
  const working = plan.routes
    .map((route, index) => {
      const vehicle = request.vehicles[index];
      const from = vehicle.state?.location ?? vehicle.start ?? request.depot.location;
      return { route, from, legs: legsOf(route, vehicle, from, request, customers) };
    })
    .filter(({ legs, route }) => legs.length || route.breaks.length);
  const clock = clockFor([plan.interval.start, ...working.flatMap(({ legs }) => legs.map((leg) => leg.start ?? leg.arrive))]);
  const count = (kind) => plan.routes.reduce((sum, route) => sum + route[kind].length, 0);
  find("#plan").hidden = false;
  find("#plan h2").textContent = `Plan for ${name}`;
  find("#plan .verdict").textContent =
    `${clock(plan.interval.start)} to ${clock(plan.interval.end)}: ${count("locked")} locked, ` +
    `${count("tentative")} tentative and ${plan.unserved.length} unserved, from ` +
    `${counted(plan.diagnostics.scenarios, "scenario")}. The routes cost ${money(plan.cost.total)}.${plan.diagnostics.timed_out ? " Time ran out." : ""}`;
  find("#warnings").replaceChildren(...items(plan.warnings.map((warning) => `Warning: ${warning.message}`)));
  const unserved = plan.unserved.map((entry) => [entry.customer, entry.reason, entry.detail]);
  find("#unserved").hidden = !unserved.length;
  find("#unserved").replaceChildren(table("Unserved", ["Customer", "Reason", "Detail"], unserved));
  const visits = working.flatMap(({ route, legs }, index) =>
    withBreaks(legs, route).map((leg) => [
      `${index + 1}: ${route.vehicle}`,
      leg.name,
      leg.task ?? "",
      clock(leg.start ?? leg.arrive) + (leg.late ? `, ${Math.ceil(leg.late / 60)} min late` : ""),
      leg.locked ? "locked" : "tentative",
      leg.depart === undefined ? "" : clock(leg.depart),
      leg.finish === undefined ? "" : clock(leg.finish),
      amount(leg.load ?? ""),
      percent(leg.on_time ?? null),
      percent(leg.support ?? null),
    ]),
  );
  find("#visits").replaceChildren(table("Routes", ["Vehicle", "Stop", "Task", "Start", "Status", "Depart", "Finish", "Load", "On time", "Support"], visits));
  draw(request, plan, working, places, clock);
  find("#plan").scrollIntoView({ block: "start" });
}
