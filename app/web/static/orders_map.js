// The orders of a table on a map, on which a click moves a depot or adds one.

import { element, find } from "./dom.js";
import { depotMarker, latLng, newMap } from "./map.js";

const DOT = { radius: 2.5, stroke: false, fillColor: "#0072b2", fillOpacity: 0.45, interactive: false };
const NEW = "new";
const placing = find("#placing");
let drawn = null; // the map is kept while its points are, so that a click does not undo the zoom
let known = []; // the depots when the settings last could be used

const typed = (location) => ("lat" in location ? `${location.lat}, ${location.lon}` : `${location.x}, ${location.y}`);

// The depots' field after a click. One that is amid its orders stays so, and the only one needs no id.
function linesWith(place) {
  const index = placing.value === NEW ? known.length : Number(placing.value);
  if (index === 0 && !known[0]?.id) return place;
  const ids = known.map(({ id }) => id ?? "1");
  const lines = known.map(({ id, location, is_guess }, at) => `${ids[at]}=${id && is_guess ? "" : typed(location)}`);
  let number = known.length + 1;
  while (ids.includes(`${number}`)) number += 1;
  lines[index] = `${ids[index] ?? number}=${place}`;
  return lines.join("\n");
}

// After a depot is added, the next click moves that one.
function offer(depots) {
  const chosen = Math.max(placing.selectedIndex, 0);
  const names = depots.length ? depots.map(({ id }) => (id ? `the depot ${id}` : "the depot, D")) : ["the depot, D"];
  const options = names.map((name, index) => element("option", { value: index }, name));
  placing.replaceChildren(...options, ...(depots.length ? [element("option", { value: NEW }, "another depot")] : []));
  placing.selectedIndex = chosen < placing.length && depots.length >= known.length ? chosen : 0;
  known = depots;
}

export function showOrders({ points, geographic, depots }, onDepots) {
  find("#places").hidden = !points.length;
  if (depots.length || !points.length) offer(depots);
  if (!points.length) return (drawn = null);
  const placed = depots
    .map(({ id, location }) => ({ id, at: geographic ? [location.lon, location.lat] : [location.x, location.y] }))
    .filter(({ at }) => at.every(Number.isFinite));
  const key = JSON.stringify(points);
  if (drawn?.key !== key) {
    const map = newMap(find("#places .map"), points, geographic, placed.map(({ at }) => at));
    for (const point of points) L.circleMarker(latLng(point), DOT).addTo(map);
    map.on("click", ({ latlng }) => {
      const { lat, lng } = geographic ? latlng.wrap() : latlng;
      onDepots(linesWith(geographic ? `${lat.toFixed(5)}, ${lng.toFixed(5)}` : `${Math.round(lng)}, ${Math.round(lat)}`));
    });
    drawn = { key, map };
  }
  drawn.depots?.remove();
  drawn.depots = L.layerGroup(placed.map(({ id, at }) => depotMarker(at, id))).addTo(drawn.map);
}
