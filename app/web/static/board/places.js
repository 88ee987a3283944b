// Places as a dispatcher types them.

export const axesOf = (location) => ["lat,lon", "x,y", "index"].map((axes) => axes.split(",")).find(([first]) => first in location);

export const written = (location) => axesOf(location).map((axis) => location[axis]).join(", ");

// From "52.1, 4.3", or with decimal commas "52,1; 4,3" or "52,1 4,3".
export function parsePlace(text, axes) {
  const apart = text.trim().split(/\s*;\s*|,?\s+/);
  const numbers = (apart.length === axes.length ? apart : text.split(",")).map((part) => (part.trim() ? Number(part.replace(",", ".")) : NaN));
  if (numbers.length !== axes.length || numbers.some(Number.isNaN)) throw new Error(`“${text}” is no place. Write it as ${axes.join(", ")}`);
  return Object.fromEntries(axes.map((axis, index) => [axis, numbers[index]]));
}

// On a matrix, a place is its row.
export const axesOfDay = ({ depots: [{ location }] }) => ("index" in location ? ["index"] : axesOf(location));
