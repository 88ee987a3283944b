// Building elements. Text always goes in as text, never as markup.

export const find = (selector) => document.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const { style, ...rest } = properties;
  const made = Object.assign(document.createElement(tag), rest);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

export function table(caption, header, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, `${cell}`)));
  return element(
    "table",
    {},
    element("caption", { className: "soft", style: { textAlign: "left", paddingTop: "10px" } }, caption),
    element("thead", {}, row("th", header)),
    element("tbody", {}, ...rows.map((cells) => row("td", cells))),
  );
}

// Keeps the children that are still wanted, so that a click, a drag or the focus survives an update.
export function sync(parent, entries, keyOf, create, update) {
  const old = new Map([...parent.children].map((child) => [child.key, child]));
  const repeats = new Map();
  const children = entries.map((entry, index) => {
    const name = keyOf(entry);
    const key = `${repeats.set(name, (repeats.get(name) ?? 0) + 1).get(name)} ${name}`;
    const child = old.get(key) ?? Object.assign(create(entry), { key });
    old.delete(key);
    update(child, entry, index);
    return child;
  });
  for (const child of old.values()) child.remove();
  children.forEach((child, index) => parent.children[index] === child || parent.insertBefore(child, parent.children[index] ?? null));
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

export const items = (texts) => texts.map((text) => element("li", {}, text));

export function clock(time) {
  if (typeof time === "string") return time.slice(11, 16);
  return new Date(time * 1000).toISOString().slice(11, 16);
}

// Like `clock`, but with the day too if these times fall on more than one.
export function clockFor(times) {
  const dayOf = (time) => (typeof time === "string" ? Date.parse(time.slice(0, 10)) / 864e5 : Math.floor(time / 86400));
  const days = times.filter((time) => time !== null && time !== undefined).map(dayOf);
  if (days.every((day) => day === days[0])) return clock;
  const form = { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" };
  const isDated = typeof times[0] === "string" || times[0] > 1e9; // else the clock is the caller's own
  const name = (day) => (isDated ? new Date(day * 864e5).toLocaleDateString("en-GB", form) : `day ${day + 1}`);
  return (time) => `${name(dayOf(time))} ${clock(time)}`;
}

export const money = (cost, digits = 6) => cost.toLocaleString("en", { maximumSignificantDigits: digits });

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const amount = (load) => (typeof load === "object" ? Object.entries(load).map(([name, n]) => `${n} ${name}`).join(", ") : load);

export const hasLoad = (load = 0) => Object.values(typeof load === "object" ? load : [load]).some(Boolean);
