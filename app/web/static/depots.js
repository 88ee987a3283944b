// A request's `depots`, or its one `depot`, which has no id.

import { depotMarker, newMap, pointNear } from "./map.js";

const depotsOf = (request) => request.depots ?? [request.depot];

// The only one need not be named.
export const depotOf = (request, id) => depotsOf(request).find((depot) => depot.id === id) ?? depotsOf(request)[0];
export const startOf = (request, vehicle) => vehicle.state?.location ?? vehicle.start ?? depotOf(request, vehicle.depot).location;
export const stopName = ({ id }) => (id ? `(depot ${id})` : "(depot)");

// A map that has the depots, and room for these locations. Null for a matrix with no coordinates.
export function mapWithDepots(container, request, locations) {
  const depots = depotsOf(request);
  const point = pointNear(depots[0].location);
  const bases = depots.map((depot) => point(depot.location));
  const points = [...bases, ...locations.map(point)];
  container.hidden = points.some(([x]) => x === undefined);
  if (container.hidden) return null;
  const map = newMap(container, points, "lat" in depots[0].location, bases);
  for (const at of new Map(bases.map((base) => [`${base}`, base])).values()) {
    const here = depots.filter((_, index) => `${bases[index]}` === `${at}`);
    depotMarker(at, here.map(({ id }) => id).join(", ")).addTo(map);
  }
  return { map, point };
}
