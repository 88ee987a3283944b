// One quote, and its slots.

import { depotOf, mapWithDepots, startOf, stopName } from "./depots.js";
import { clockFor, counted, find, items, money, table } from "./dom.js";
import { LOCKED, TENTATIVE, colourOf, latLng, marker, openStop, tooltip } from "./map.js";
import { drawAlongRoads } from "./roads.js";

const estimate = (cost) => money(cost, 4);

function headline(quote, span) {
  if (!quote.feasible) return "No: it does not fit";
  if (!quote.recommended) return "It fits, but does not pay";
  if (quote.late) return `Only ${Math.ceil(quote.late / 60)} min late, and not on time`;
  return quote.window ? `Yes: offer ${span(quote.window)} first` : "Yes";
}

function verdict(quote, value, clock, span) {
  if (!quote.feasible) {
    return quote.detail + (quote.nearest_window ? ` The nearest window that works is ${span(quote.nearest_window)}.` : "");
  }
  const dropoff = quote.dropoff_start === undefined ? "" : `, and drop it off at ${clock(quote.dropoff_start)}`;
  const ahead = quote.futures ? ` and the calls to come, over ${counted(quote.futures, "sampled future")}` : "";
  const against = value === null ? "" : `, which is ${quote.recommended ? "covered by" : "more than"} its value of ${money(value)}`;
  return (
    `Vehicle ${quote.vehicle} would start at ${clock(quote.start)}${dropoff}, with a ${Math.round(100 * quote.on_time)}% chance of being on time. ` +
    `It is expected ${span(quote.eta)}, 8 times in 10.${quote.slot ? ` Tell the customer ${span(quote.slot)}.` : ""} ` +
    `As planned, that adds ${estimate(quote.extra_cost)} to the known routes. ` +
    `With the risk of delays${ahead}, it costs ${estimate(quote.deciding_cost)}${against}.`
  );
}

function slotRow(slot, quote, span) {
  const isBest = `${slot.window}` === `${quote.window}`;
  const advice = !slot.feasible ? `Does not fit. ${slot.detail}` : !slot.recommended ? "Does not pay" : isBest ? "Offer first" : "Can be offered";
  return [span(slot.window), slot.feasible ? estimate(slot.deciding_cost) : "", advice];
}

// A shipment stands twice in a route, unless it is on board. Its last stop is the drop-off.
function routeOf(request, vehicle, planned, customers) {
  const stops = planned.map((entry, rank) => {
    if (typeof entry !== "string") {
      const depot = depotOf(request, entry?.depot ?? vehicle.depot);
      return { name: stopName(depot), location: depot.location };
    }
    const { location, dropoff } = customers.get(entry);
    return { name: entry, location: (planned.lastIndexOf(entry) === rank && dropoff?.location) || location };
  });
  return { vehicle, names: stops.map(({ name }) => name), path: [startOf(request, vehicle), ...stops.map(({ location }) => location)] };
}

function draw(request, quote, routes, customers) {
  const locations = [...[...customers.values()].map(({ location }) => location), ...routes.flatMap(({ path }) => path)];
  const { map, point } = mapWithDepots(find("#quote .map"), request, locations) ?? {};
  find("#quote .caption").hidden = !map;
  const lines = routes.map(({ vehicle, path }, index) => ({
    way: { profile: vehicle.profile, home: path[0] },
    places: path,
    style: { ...(vehicle.id === quote.vehicle ? LOCKED : TENTATIVE), color: colourOf(index) },
  }));
  drawAlongRoads(find("#quote .roads-note"), map, point, lines);
  if (!map) return;
  for (const [id, { location }] of customers) {
    L.circleMarker(latLng(point(location)), openStop()).bindTooltip(tooltip(id)).addTo(map);
  }
  marker(point(request.customer.location), "★", quote.customer, { className: "star", raised: 1000 }).addTo(map);
}

export function showQuote(request, quote) {
  const windows = [quote.nearest_window ?? [], ...(quote.slots ?? []).map((slot) => slot.window)];
  const clock = clockFor([request.now, quote.start, quote.dropoff_start, ...windows.flat()]);
  const span = ([opens, closes]) => `${clock(opens)} to ${clockFor([opens, closes])(closes)}`;
  find("#quote").hidden = false;
  find("#quote .subject").textContent = `Quote for ${quote.customer}`;
  find("#quote .headline").textContent = headline(quote, span);
  find("#quote .verdict").textContent = verdict(quote, request.customer.value ?? null, clock, span);
  find("#quote-warnings").replaceChildren(...items(quote.warnings.map((warning) => `Warning: ${warning.message}`)));
  const caption = "Slots. The cost is what a yes is expected to add, with delays and any calls that it crowds out.";
  const rows = (quote.slots ?? []).map((slot) => slotRow(slot, quote, span));
  find("#slots").hidden = !rows.length;
  find("#slots").replaceChildren(table(caption, ["Slot", "Cost", "Advice"], rows));
  const customers = new Map([...request.customers, request.customer].map((customer) => [customer.id, customer]));
  const routes = request.vehicles.map((vehicle) => routeOf(request, vehicle, quote.planned?.[vehicle.id] ?? [], customers));
  const serving = routes.find(({ vehicle }) => vehicle.id === quote.vehicle);
  find("#quote-route").textContent = serving ? `Its stops after a yes: ${serving.names.join(", ")}.` : "";
  draw(request, quote, routes, customers);
  find("#quote").scrollIntoView({ block: "start" });
}
