// The form that opens a day, with or without a file of orders.

import { find, items } from "../dom.js";
import * as service from "../service.js";
import { pathOf } from "./connection.js";
import { attempt, onSubmit } from "./panels.js";
import { axesOf, parsePlace, written } from "./places.js";
import { secondsOf, secondsOfDay, timeLike } from "./times.js";

const DAY = 86400;
const form = find("#opening").elements;
const file = () => find("#day-file").files[0];
const isRequest = () => /\.json$/i.test(file()?.name ?? "");
const twoDigits = (number) => `${number}`.padStart(2, "0");

// In the browser's time zone, as it is at noon of that date.
function midnight() {
  const ahead = -new Date(`${form.date.value}T12:00`).getTimezoneOffset();
  return `${form.date.value}T00:00:00${ahead < 0 ? "-" : "+"}${twoDigits(Math.floor(Math.abs(ahead) / 60))}:${twoDigits(Math.abs(ahead) % 60)}`;
}

function readTable() {
  const query = new URLSearchParams({ midnight: midnight() });
  for (const { name, value } of find("#table-doubts").querySelectorAll("[name]")) {
    for (const line of value.split("\n").filter((line) => line.trim())) query.append(name, line.trim());
  }
  return service.json(`v1/read-day?${query}`, file());
}

async function showFile() {
  find("#day-notes").replaceChildren();
  find("#day-fields").disabled = find("#day-fields").hidden = isRequest();
  if (!file() || isRequest()) return;
  const { notes, depots } = await readTable();
  const isGuess = !form.depots.value.trim() || form.depots.value === form.depots.guess;
  if (isGuess) form.depots.value = form.depots.guess = depots.map(({ id, location }) => `${id && `${id} = `}${written(location)}`).join("\n");
  form.axes.value = `${axesOf(depots[0].location)}`;
  find("#day-notes").replaceChildren(...items([...(isGuess ? ["Each depot below is only the middle of its orders. Type its true place."] : []), ...notes]));
}

function fleet() {
  const [opens, closes] = [form.opens, form.closes].map(({ value }) => secondsOfDay(value));
  const window = [opens, closes > opens ? closes : closes + DAY].map((time) => timeLike(midnight(), secondsOf(midnight()) + time));
  const depots = form.depots.value.split("\n").filter((line) => line.trim()).map((line, index) => {
    const at = line.lastIndexOf("=");
    const location = parsePlace(line.slice(at + 1), form.axes.value.split(","));
    return { id: line.slice(0, Math.max(at, 0)).trim() || `depot ${index + 1}`, location, window, service: 60 * form.loading.value };
  });
  const van = { capacity: Number(form.capacity.value), reloads: Number(form.reloads.value) };
  const vans = ({ id }) => Array.from({ length: Math.min(form.vehicles.value, 10000) }, (_, index) => ({ id: `${depots.length > 1 ? id : "van"} ${index + 1}`, depot: id, ...van }));
  return { depots, vehicles: depots.flatMap(vans) };
}

async function body() {
  if (isRequest()) return (await service.send("v1/read-opening", { method: "POST", body: file() })).text();
  const { customers, forecast } = file() ? await readTable() : {};
  return JSON.stringify({
    ...fleet(),
    customers,
    forecast,
    clock: form.clock.value,
    interval: 60 * form.interval.value,
    travel: { speed_kmh: Number(form.speed.value) },
    costs: { per_km: Number(form.per_km.value), per_hour: Number(form.per_hour.value) },
    ...(form.slot_width.value && { slot_width: Number(form.slot_width.value) }),
    ...(form.balance.value && { balance: { of: form.balance.value } }),
  });
}

export function onOpened(show) {
  onSubmit("#opening", () =>
    attempt("#days", async () => {
      const name = form.day.value.trim();
      if (/\/|^\.*$/.test(name)) throw new Error(`The name “${name}” cannot be part of an address. Use no slash, and more than dots`);
      await service.send(pathOf(name), { method: "PUT", body: await body() });
      show(name);
    }),
  );
}

form.date.value = form.day.value = new Date().toLocaleDateString("sv");
find("#new-day").addEventListener("click", ({ target }) => {
  find("#opening").hidden = !find("#opening").hidden;
  target.ariaExpanded = !find("#opening").hidden;
});
for (const part of ["#day-file", "#table-doubts"]) find(part).addEventListener("change", () => attempt("#days", showFile));
