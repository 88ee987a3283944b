// One quote, and its slots.

import { clock, counted, find, items, money, table } from "./dom.js";
import { LOCKED, TENTATIVE, colourOf, latLng, marker, newMap, openStop, pointNear, tooltip } from "./map.js";

const span = ([opens, closes]) => `${clock(opens)} to ${clock(closes)}`;
const estimate = (cost) => money(cost, 3);

function headline(quote) {
  if (!quote.feasible) return "No: it does not fit";
  if (!quote.recommended) return "It fits, but does not pay";
  return quote.window ? `Yes: offer ${span(quote.window)} first` : "Yes";
}

function verdict(quote, value) {
  if (!quote.feasible) {
    return quote.detail + (quote.nearest_window ? ` The nearest window that works is ${span(quote.nearest_window)}.` : "");
  }
  const ahead = quote.futures ? `, over ${counted(quote.futures, "sampled future")}` : "";
  return [
    `Vehicle ${quote.vehicle} would start at ${clock(quote.start)}. That adds ${estimate(quote.extra_cost)} to the known routes.`,
    quote.expected_cost === null ? "" : `It is expected to add ${estimate(quote.expected_cost)} to the whole day${ahead}.`,
    value === null ? "" : `It earns ${money(value)}.`,
  ].join(" ");
}

function slotRow(slot, quote) {
  const isBest = `${slot.window}` === `${quote.window}`;
  const advice = !slot.feasible ? "Does not fit" : !slot.recommended ? "Does not pay" : isBest ? "Offer first" : "Can be offered";
  return [span(slot.window), slot.expected_cost === null ? "" : estimate(slot.expected_cost), advice];
}

// A shipment stands twice in a route, unless it is on board. Its last stop is the drop-off.
function placesOf(ids, customers, depot) {
  return ids.map((id, rank) => {
    const customer = customers.get(id);
    return !customer ? depot : (ids.lastIndexOf(id) === rank && customer.dropoff?.location) || customer.location;
  });
}

function draw(request, quote) {
  const [container, depot] = [find("#quote .map"), request.depot.location];
  const customers = new Map([...(request.customers ?? []), request.customer].map((own) => [`${own.id}`, own]));
  const routes = request.vehicles.map((vehicle) => {
    const ids = quote.planned?.[vehicle.id] ?? [];
    return { vehicle, path: [vehicle.state?.location ?? vehicle.start ?? depot, ...placesOf(ids, customers, depot)] };
  });
  const point = pointNear(depot);
  const points = [depot, ...[...customers.values()].map((own) => own.location), ...routes.flatMap(({ path }) => path)].map(point);
  container.hidden = find("#quote .caption").hidden = points.some(([x]) => x === undefined);
  if (container.hidden) return; // a matrix with no coordinates
  const map = newMap(container, points, "lat" in depot);
  routes.forEach(({ vehicle, path }, index) => {
    const style = `${vehicle.id}` === quote.vehicle ? LOCKED : TENTATIVE;
    L.polyline(path.map(point).map(latLng), { ...style, color: colourOf(index) }).addTo(map);
  });
  for (const [id, own] of customers) {
    L.circleMarker(latLng(point(own.location)), openStop()).bindTooltip(tooltip(id)).addTo(map);
  }
  marker(point(depot), "D", "Depot").addTo(map);
  marker(point(request.customer.location), "★", quote.customer, { className: "star", raised: 1000 }).addTo(map);
}

export function showQuote(request, quote) {
  find("#quote").hidden = false;
  find("#quote .subject").textContent = `Quote for ${quote.customer}`;
  find("#quote .headline").textContent = headline(quote);
  find("#quote .verdict").textContent = verdict(quote, request.customer.value ?? null);
  find("#quote-warnings").replaceChildren(...items(quote.warnings.map((warning) => `Warning: ${warning.message}`)));
  const caption = "Slots. The expected cost is what a yes adds to the rest of the day, with the value of the calls that it crowds out.";
  const rows = (quote.slots ?? []).map((slot) => slotRow(slot, quote));
  find("#slots").hidden = !rows.length;
  find("#slots").replaceChildren(table(caption, ["Slot", "Expected cost", "Advice"], rows));
  draw(request, quote);
  find("#quote").scrollIntoView({ block: "start" });
}
