// The orders of a table on a map, on which a click sets the depot.

import { find } from "./dom.js";
import { latLng, marker, newMap } from "./map.js";

const DOT = { radius: 2.5, stroke: false, fillColor: "#0072b2", fillOpacity: 0.45, interactive: false };
let drawn = null; // the map is kept while its points are, so that a click does not undo the zoom

export function showOrders({ points, geographic, depot }, onDepot) {
  find("#places").hidden = !points.length;
  if (!points.length) return (drawn = null);
  const key = JSON.stringify(points);
  if (drawn?.key !== key) {
    const map = newMap(find("#places .map"), points, geographic);
    for (const point of points) L.circleMarker(latLng(point), DOT).addTo(map);
    map.on("click", ({ latlng }) => {
      const { lat, lng } = geographic ? latlng.wrap() : latlng;
      onDepot(geographic ? `${lat.toFixed(5)}, ${lng.toFixed(5)}` : `${Math.round(lng)}, ${Math.round(lat)}`);
    });
    drawn = { key, map };
  }
  drawn.depot?.remove();
  const at = depot && (geographic ? [depot.lon, depot.lat] : [depot.x, depot.y]);
  if (at?.every(Number.isFinite)) drawn.depot = marker(at, "D", "Depot").addTo(drawn.map);
}
