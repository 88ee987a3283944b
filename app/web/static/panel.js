// One policy's day at one moment: its map, its totals and its timelines.

import { clock, counted, element } from "./dom.js";
import { LOCKED, TENTATIVE, colourOf, depotMarker, filledStop, latLng, marker, newMap, openStop, tooltip } from "./map.js";

const share = (leg, time) => Math.min(Math.max((time - leg.depart) / (leg.arrive - leg.depart || 1), 0), 1);
const between = (leg, part) => leg.origin.map((value, axis) => value + (leg.destination[axis] - value) * part);

function toggle(layer, map, visible) {
  if (visible !== map.hasLayer(layer)) visible ? layer.addTo(map) : layer.remove();
}

function stopsOf(order) {
  const kind = order.dropoff ? "shipment" : order.is_delivery ? "delivery" : "pickup";
  const last = { ...order, kind, finishes: true, role: order.dropoff ? "drop-off" : kind, at: order.dropoff ?? order.at };
  return order.dropoff ? [{ ...order, kind, finishes: false, role: "to collect" }, last] : [last];
}

export class Panel {
  constructor(section, day, tracks) {
    Object.assign(this, { section, day });
    const stops = day.customers.flatMap(stopsOf);
    const depots = day.depots.map((depot) => depot.at);
    const points = [...stops.map((stop) => stop.at), ...depots];
    const map = (this.map = newMap(section.querySelector(".map"), points, day.geographic, depots));
    const haze = { radius: 17, stroke: false, fillColor: "#e9a800", fillOpacity: 0.06, interactive: false };
    this.expected = day.expected.map((call) => ({ ...call, layer: L.circleMarker(latLng(call.at), haze) }));
    this.vehicles = tracks.map((track, index) => this.#vehicle(track, index));
    const legsBy = (key) => new Map(this.vehicles.flatMap(({ legs, colour }) => legs.map((leg) => [leg[key], { leg, colour }])));
    const [finished, collected] = [legsBy("customer"), legsBy("collected")];
    this.stops = stops.map((stop) => ({
      ...stop,
      visit: (stop.finishes ? finished : collected).get(stop.id),
      layer: L.circleMarker(latLng(stop.at)).bindTooltip(tooltip(`${stop.id}, ${stop.role}, called at ${clock(stop.called)}`)),
    }));
    for (const { at, name } of day.depots) depotMarker(at, name, { raised: 500 }).addTo(map);
    this.#drawTimelines();
  }

  #vehicle(track, index) {
    const colour = colourOf(index);
    const line = (style) => L.polyline([], { ...style, color: colour }).addTo(this.map);
    return {
      ...track,
      colour,
      label: `${index + 1}`,
      driven: line({ weight: 1.8, opacity: 0.8, interactive: false }),
      locked: line(LOCKED),
      tentative: line(TENTATIVE),
      truck: marker([0, 0], `${index + 1}`, track.vehicle, { colour, raised: 1000 }),
    };
  }

  #percent = (time) => (100 * (time - this.day.opens)) / (this.day.closes - this.day.opens || 1);

  #drawTimelines() {
    const bar = (className, from, to, background) => {
      const style = { left: `${this.#percent(from)}%`, width: `${this.#percent(to) - this.#percent(from)}%`, background };
      return element("span", { className, style });
    };
    const rows = this.vehicles.filter(({ legs }) => legs.length).flatMap(({ vehicle, label, legs, colour }) => {
      const bars = legs.flatMap((leg) => [
        bar("driving", leg.depart, leg.arrive, colour),
        ...(leg.finish > leg.start ? [bar("", leg.start, leg.finish, colour)] : []),
      ]);
      const ariaLabel = `${vehicle} is out from ${clock(legs[0].depart)} to ${clock(legs.at(-1).arrive)}`;
      const lane = element("div", { className: "lane", role: "img", ariaLabel }, ...bars, element("span", { className: "now" }));
      return [element("div", { className: "name" }, element("b", { style: { color: colour } }, `${label} `), vehicle), lane];
    });
    const { opens, closes } = this.day;
    const ticks = [opens, (opens + closes) / 2, closes].map((time) => element("span", {}, clock(time)));
    this.section.querySelector(".timeline").replaceChildren(...rows, element("div"), element("div", { className: "axis" }, ...ticks));
  }

  show(time) {
    for (const { layer, called } of this.expected) toggle(layer, this.map, called > time);
    const metres = this.vehicles.reduce((sum, vehicle) => sum + this.#move(vehicle, time), 0);
    let [known, served] = [0, 0];
    for (const { layer, called, visit, kind, finishes } of this.stops) {
      const done = Boolean(visit) && visit.leg.start <= time;
      layer.setStyle(done ? filledStop(visit.colour) : openStop(kind));
      toggle(layer, this.map, called <= time);
      known += finishes && called <= time;
      served += finishes && done;
    }
    const out = this.vehicles.filter(({ legs }) => legs[0]?.depart < time).length;
    const rest = ` · ${counted(out, "vehicle")} · ${served} of ${known} orders served`;
    this.section.querySelector(".totals").replaceChildren(element("b", {}, `${(metres / 1000).toFixed(1)} km`), rest);
    for (const line of this.section.querySelectorAll(".now")) line.style.left = `${this.#percent(time)}%`;
  }

  // Returns the metres driven so far.
  #move({ legs, plans, driven, locked, tentative, truck }, time) {
    const begun = legs.filter((leg) => leg.depart < time);
    const here = begun.length ? between(begun.at(-1), share(begun.at(-1), time)) : legs[0]?.origin;
    const ahead = legs.filter((leg) => leg.locked_at <= time && leg.arrive > time);
    driven.setLatLngs(begun.length ? [...begun.map((leg) => leg.origin), here].map(latLng) : []);
    locked.setLatLngs(ahead.length ? [here, ...ahead.map((leg) => leg.destination)].map(latLng) : []);
    tentative.setLatLngs((plans.findLast((plan) => plan.now <= time)?.path ?? []).map(latLng));
    if (here) truck.setLatLng(latLng(here));
    toggle(truck, this.map, begun.length > 0 && time < legs.at(-1).arrive);
    return begun.reduce((sum, leg) => sum + leg.metres * share(leg, time), 0);
  }
}
