// The day on a map.

import { mapWithDepots } from "../depots.js";
import { find } from "../dom.js";
import { LOCKED, TENTATIVE, colourOf, filledStop, latLng, marker, openStop, tooltip } from "../map.js";
import { Roads } from "../roads.js";
import { isClosed, kindOf, stopInWords } from "./words.js";

const DRIVEN = { weight: 1.5, opacity: 0.35, interactive: false };
const DONE_STOP = { ...filledStop("#8f9a96"), radius: 3.5 };
const LEFT_OUT = { radius: 7, color: "#a3231a", weight: 3, fillColor: "#fff", fillOpacity: 1 };
const METRES_AROUND = 5000; // a day with no orders yet

export class DayMap {
  #drawn = new Map();
  #framedOrders = 0;
  #isMoved = false;
  #roads = new Roads(find("#board .roads-note"));
  #watcher = new ResizeObserver(() => this.map?.invalidateSize({ animate: false }));

  // `choose` gets an order's or a vehicle's id, and `pick` any other place that is clicked.
  constructor({ choose, pick }) {
    Object.assign(this, { choose, pick });
    this.#watcher.observe(find("#board .map"));
  }

  close() {
    this.#watcher.disconnect();
    this.#roads.close();
  }

  #frame(day) {
    const { location } = day.depots[0];
    const reach = "lat" in location ? { lat: METRES_AROUND / 111195 } : { y: METRES_AROUND };
    const around = [-1, 1].flatMap((sign) => Object.entries(reach).map(([axis, far]) => ({ ...location, [axis]: location[axis] + sign * far })));
    const sites = day.orders.flatMap(({ order }) => [order, order.dropoff ?? order]).map((site) => site.location);
    Object.assign(this, { map: null }, mapWithDepots(find("#board .map"), day, day.orders.length > 2 ? sites : [...around, ...sites]));
    this.#drawn.clear();
    this.map?.on("click", ({ latlng }) => {
      const { lat, lng } = "lat" in location ? latlng.wrap() : latlng;
      this.pick("lat" in location ? { lat: +lat.toFixed(5), lon: +lng.toFixed(5) } : { x: Math.round(lng), y: Math.round(lat) });
    });
    this.map?.off("resize").on("dragstart zoomstart", () => (this.#isMoved = true));
  }

  // It widens for new orders, until the dispatcher chooses a view.
  show(day) {
    const isOutside = ({ order }) => this.#isPlaced(order) && !this.map.getBounds().contains(latLng(this.point(order.location)));
    const hasOutgrown = this.map && !this.#isMoved && day.orders.slice(this.#framedOrders).some(isOutside);
    if (this.map === undefined || hasOutgrown) this.#frame(day);
    this.#framedOrders = day.orders.length;
    if (!this.map) return;
    const kinds = new Map(day.orders.map(({ id, order }) => [id, kindOf(order)]));
    day.vehicles.forEach((vehicle, index) => {
      this.#draw(`route ${vehicle.id}`, [vehicle.stops, vehicle.location, vehicle.vehicle.profile], () => this.#route(day, vehicle, colourOf(index), kinds));
      const sign = vehicle.broken_down ? "!" : `${index + 1}`;
      const colour = vehicle.broken_down ? "#a3231a" : colourOf(index);
      const isAway = vehicle.broken_down || (vehicle.status !== "idle" && vehicle.stops.some(({ status }) => status !== "done"));
      const badge = () => marker(this.point(vehicle.location), sign, vehicle.id, { colour, raised: 1000 }).on("click", () => this.choose("vehicle", vehicle.id));
      this.#draw(`badge ${vehicle.id}`, [vehicle.location, sign, isAway], () => (isAway && this.#isPlaced(vehicle) ? [badge()] : []));
    });
    this.#roads.follow([...this.#drawn.values()].flatMap(({ group }) => group.getLayers()));
    const waiting = day.orders.filter((order) => !order.vehicle && !isClosed(order));
    this.#draw("waiting", waiting, () =>
      waiting.filter(({ order }) => this.#isPlaced(order)).map(({ id, order, status }) => this.#stop(order, id, `${id}, ${status}`, status === "unserved" ? LEFT_OUT : openStop(kindOf(order)))),
    );
  }

  #isPlaced({ location }) {
    return "lat" in location || "x" in location;
  }

  // Only what has changed is drawn again.
  #draw(key, content, layers) {
    const [look, old] = [JSON.stringify(content), this.#drawn.get(key)];
    if (old?.look === look) return;
    old?.group.remove();
    this.#drawn.set(key, { look, group: L.layerGroup(layers()).addTo(this.map) });
  }

  #stop({ location }, order, words, style) {
    const stop = L.circleMarker(latLng(this.point(location)), { ...style, bubblingMouseEvents: false });
    return stop.bindTooltip(() => tooltip(words)).on("click", () => this.choose("order", order, location));
  }

  #route(day, vehicle, color, kinds) {
    const stops = vehicle.stops.filter(this.#isPlaced);
    const base = day.depots.find(({ id }) => id === vehicle.vehicle.depot) ?? day.depots[0];
    const having = (...statuses) => stops.filter(({ status }) => statuses.includes(status)).map(({ location }) => location);
    const way = { profile: vehicle.vehicle.profile, home: vehicle.vehicle.end?.lat === undefined ? base.location : vehicle.vehicle.end };
    const line = (places, style) => this.#roads.line(way, places.filter((location) => this.#isPlaced({ location })), this.point, { ...style, color });
    const locked = [vehicle.location, ...having("locked")];
    const styleOf = ({ status, customer }) => ({ locked: { ...filledStop(color), radius: 6 }, tentative: openStop(kinds.get(customer)) })[status] ?? DONE_STOP;
    return [
      line([vehicle.vehicle.start ?? base.location, ...having("done", "failed"), vehicle.location], DRIVEN),
      line([locked.at(-1), ...having("tentative")], TENTATIVE),
      line(locked, LOCKED),
      ...stops.filter(({ customer }) => customer).map((stop) => this.#stop(stop, stop.customer, stopInWords(day, stop), styleOf(stop))),
    ];
  }
}
