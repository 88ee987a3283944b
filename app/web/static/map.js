// A Leaflet map of points in degrees or in metres.

import { element } from "./dom.js";

// Apart for the colour-blind too. Vehicles also carry their number.
const COLOURS = ["#0072b2", "#d55e00", "#008762", "#a8457f", "#6b4c9a", "#8a6a00", "#33495e", "#b22222"];
const [METRES_A_DEGREE, LEAST_STRAY_METRES, FEWEST_WITH_A_STRAY] = [111195, 30000, 5];
const shown = new WeakMap();

export const colourOf = (index) => COLOURS[index % COLOURS.length];
export const latLng = ([x, y]) => [y, x];
// Across the date line, longitudes stay on the depot's side, so that no leg goes round the world.
export const pointNear = (depot) => (location) =>
  "lat" in location ? [location.lon + 360 * Math.round((depot.lon - location.lon) / 360), location.lat] : [location.x, location.y];
export const tooltip = (text) => element("span", {}, text);

// A stray place would shrink the rest to a dot. It is still drawn, and zooming out shows it.
function withoutStrays(points, geographic, depots) {
  const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
  const centres = [[0, 1].map((axis) => quantile(points.map((point) => point[axis]), 0.5)), ...depots];
  const toNearest = (point) => Math.min(...centres.map(([x, y]) => Math.hypot(point[0] - x, point[1] - y)));
  const metres = points.map((point) => toNearest(point) * (geographic ? METRES_A_DEGREE : 1));
  const reach = Math.max(5 * quantile(metres, 0.75), LEAST_STRAY_METRES);
  return points.length < FEWEST_WITH_A_STRAY ? points : points.filter((_, index) => metres[index] <= reach);
}

// Of several `depots`, none is a stray, and nor are the orders around it.
export function newMap(container, points, geographic, depots = []) {
  shown.get(container)?.remove();
  const flat = { crs: L.CRS.Simple, minZoom: -20, maxZoom: 2 };
  const map = L.map(container, {
    ...(geographic ? { maxZoom: 18 } : flat),
    preferCanvas: true,
    zoomSnap: 0.1,
    scrollWheelZoom: false,
    dragging: !L.Browser.mobile, // one finger scrolls the page
    attributionControl: false,
  });
  shown.set(container, map);
  L.control.scale({ imperial: false }).addTo(map);
  const { tileUrl, tileCredit } = document.body.dataset;
  if (geographic && tileUrl) {
    L.tileLayer(tileUrl, { opacity: 0.6 }).addTo(map);
    L.control.attribution({ prefix: false }).addAttribution(tooltip(tileCredit).innerHTML).addTo(map);
  }
  const several = depots.length > 1 ? depots : [];
  const framed = [...withoutStrays(points, geographic, several), ...several].map(latLng);
  const fit = () => map.fitBounds(framed, { padding: [16, 16], animate: false });
  return fit().on("resize", () => container.clientWidth && fit());
}

export function marker(point, sign, title, { colour = "", className = "badge", raised = 0 } = {}) {
  const html = element("div", { className, style: { background: colour } }, sign);
  const icon = L.divIcon({ html, className: "", iconSize: [22, 22] });
  return L.marker(latLng(point), { icon, title, keyboard: false, zIndexOffset: raised });
}

export function depotMarker(point, name, options) {
  const sign = marker(point, "D", name ? `Depot ${name}` : "Depot", options);
  return name ? sign.bindTooltip(tooltip(name), { permanent: true, direction: "auto", offset: [12, 0], className: "depot-name" }) : sign;
}

export const LOCKED = { weight: 4.5, opacity: 1, interactive: false };
export const TENTATIVE = { weight: 1.4, opacity: 0.75, dashArray: "3 5", interactive: false };
const OPEN_STOP = { radius: 4, stroke: true, color: "#333", weight: 1.5, fillColor: "#fff", fillOpacity: 1 };
// An order's kind shows in the ring of its open stop.
const RINGS = { delivery: { color: "#0b57d0", weight: 2.5 }, shipment: { color: "#b3261e", weight: 2.5 } };
export const openStop = (kind) => ({ ...OPEN_STOP, ...RINGS[kind] });
export const filledStop = (colour) => ({ radius: 3.2, stroke: false, fillColor: colour, fillOpacity: 1 });
