// A backtest's form, as the query that the service takes.

import { find } from "./dom.js";
import { Refusal } from "./service.js";

export const form = find("#backtest");
export const chosenColumns = new Map(); // only what the user changed; the service finds the rest again

const BARE_NUMBER = /^\d+([.,]\d+)?$/;
const THOUSANDS_OR_DECIMALS = /^([1-9]\d{0,2})[.,](\d{3})$/;
// One column may hold both: a slot such as 10:00-11:00, or a place such as "52.1, 5.1".
const PARTNERS = ["window_start window_end", "lat lon", "x y"].flatMap((pair) => [pair, pair.replace(/\w+/g, "dropoff_$&")]);

function valueOf(name, text) {
  const { unit, number } = form.elements[name].dataset;
  if (number === undefined || !BARE_NUMBER.test(text)) return text;
  const [, whole, rest] = text.match(THOUSANDS_OR_DECIMALS) ?? [];
  if (whole) {
    const decimals = Number(`${whole}.${rest}`);
    const message = `${name} is ${text}, which is ambiguous. Write ${whole}${rest}, or ${rest.endsWith("0") ? decimals : `${decimals}0`}.`;
    throw new Refusal([{ path: name, message }]);
  }
  return text.replace(",", ".") + (unit ?? "");
}

export function query(file) {
  const settings = new URLSearchParams({ name: file.name.slice(0, 200) });
  for (const [name, text] of new FormData(form)) {
    if (text.trim()) settings.append(name, valueOf(name, text.trim()));
  }
  for (const [name, value] of chosenColumns) settings.append("column", `${name}=${value}`);
  return settings;
}

export function chooseColumn(name, value) {
  for (const [other, taken] of chosenColumns) {
    const mayShare = PARTNERS.includes(`${name} ${other}`) || PARTNERS.includes(`${other} ${name}`);
    if (taken && taken === value && !mayShare) chosenColumns.delete(other);
  }
  value === "joined" ? chosenColumns.delete(name) : chosenColumns.set(name, value);
}

// Null if the user has changed nothing.
export function changedSettings() {
  const isChanged = (field) =>
    field.type === "checkbox" ? field.checked : field.options ? field.selectedIndex > 0 : field.value !== field.defaultValue;
  const fields = [...form.querySelectorAll("[name]")].filter(isChanged).map(({ name, value, checked }) => ({ name, value, checked }));
  return fields.length || chosenColumns.size ? { fields, columns: [...chosenColumns] } : null;
}

export function restoreSettings(saved) {
  form.reset();
  chosenColumns.clear();
  for (const { name, ...state } of saved?.fields ?? []) Object.assign(form.elements[name], state);
  for (const [name, value] of saved?.columns ?? []) chosenColumns.set(name, value);
}
