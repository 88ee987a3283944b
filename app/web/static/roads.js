// Lines that follow the roads, where the service has OSRM. Each is straight until its shapes have come.

import { latLng } from "./map.js";
import { send } from "./service.js";

const [LEGS_A_CALL, RETRY_MS] = [300, 15000];
const shown = new WeakMap();

const degrees = ({ lat, lon }) => ({ lat, lon });

export class Roads {
  #shapes = new Map(); // null for a leg that has no road
  #legsOf = new WeakMap();
  #lines = [];
  #isBusy = false;
  #closed = new AbortController();

  // `note` is the element that says why lines are straight.
  constructor(note) {
    this.note = note;
    note.hidden = true;
  }

  close() {
    this.#closed.abort();
  }

  // `way` has the vehicle's `profile` and `home`, and `point` puts a location on the map.
  line({ profile = null, home }, places, point, style) {
    const line = L.polyline(places.map(point).map(latLng), style);
    if (!document.body.dataset.roads || places.length < 2 || ![home, ...places].every((place) => "lat" in place)) return line;
    const legs = places.slice(1).map((to, rank) => {
      const ends = [places[rank], to].map(degrees);
      return { key: JSON.stringify([profile, ends]), ends, tour: JSON.stringify({ profile, home: degrees(home) }) };
    });
    this.#legsOf.set(line, { legs, point, shaped: 0 });
    return line;
  }

  // Of these layers, its own lines get their shapes. All other shapes are forgotten.
  follow(layers) {
    this.#lines = layers.filter((layer) => this.#legsOf.has(layer));
    const wanted = new Set(this.#legs.map(({ key }) => key));
    for (const key of this.#shapes.keys()) if (!wanted.has(key)) this.#shapes.delete(key);
    this.#bend();
    this.#fetchMissing();
  }

  get #legs() {
    return this.#lines.flatMap((line) => this.#legsOf.get(line).legs);
  }

  #bend() {
    for (const line of this.#lines) {
      const drawn = this.#legsOf.get(line);
      const shapes = drawn.legs.map(({ key }) => this.#shapes.get(key)?.map(([lon, lat]) => ({ lon, lat })));
      const shaped = shapes.filter(Boolean).length;
      if (shaped !== drawn.shaped) line.setLatLngs(drawn.legs.flatMap(({ ends }, rank) => shapes[rank] ?? ends).map(drawn.point).map(latLng));
      drawn.shaped = shaped;
    }
  }

  async #fetchMissing() {
    if (this.#isBusy) return;
    this.#isBusy = true;
    while (!this.#closed.signal.aborted) {
      const missing = [...new Map(this.#legs.filter(({ key }) => !this.#shapes.has(key)).map((leg) => [leg.key, leg])).values()];
      const failure = missing.length ? await this.#fetch(missing.slice(0, LEGS_A_CALL)).catch((error) => error.errors?.[0].message ?? "The service did not answer.") : "";
      if (this.#closed.signal.aborted) break;
      Object.assign(this.note, { hidden: !failure, textContent: failure && `Some legs are drawn straight. ${failure}` });
      this.#bend();
      if (!missing.length) break;
      if (failure && !missing.some(({ key }) => this.#shapes.has(key))) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    this.#isBusy = false;
  }

  // Resolves with the cause, if some legs are still to be had.
  async #fetch(legs) {
    const groups = [...Map.groupBy(legs, ({ tour }) => tour)];
    const body = JSON.stringify({ tours: groups.map(([tour, its]) => ({ ...JSON.parse(tour), legs: its.map(({ ends }) => ends) })) });
    const tours = await (await send("v1/draw-legs", { method: "POST", body, signal: this.#closed.signal })).json();
    tours.forEach(({ shapes, failure }, index) =>
      groups[index][1].forEach(({ key }, rank) => (shapes[rank] || !failure) && this.#shapes.set(key, shapes[rank])),
    );
    return tours.find(({ failure }) => failure)?.failure ?? "";
  }
}

// For a map that is drawn once. It replaces the one that had this `note`.
export function drawAlongRoads(note, map, point, lines) {
  shown.get(note)?.close();
  const roads = shown.set(note, new Roads(note)).get(note);
  if (map) roads.follow(lines.map(({ way, places, style }) => roads.line(way, places, point, style).addTo(map)));
}
