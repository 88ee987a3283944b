// An order table: how it was read, the settings, and running its backtest.

import { element, find, items, table } from "./dom.js";
import { showOrders } from "./orders_map.js";
import * as service from "./service.js";
import { progress, run, showErrors } from "./status.js";
import { hideStudy, showStudy } from "./study.js";

const form = find("#backtest");
const dropdowns = [...form.querySelectorAll("[data-column]")];
const chosen = new Map(); // only what the user changed; the service finds the rest again
let file = null;

function query() {
  const settings = new URLSearchParams({ name: file.name.slice(0, 200) });
  for (const [name, text] of new FormData(form)) {
    const value = name === "depot" ? text.trim() : text.trim().replace(/^(\d+),(\d\d?)$/, "$1.$2");
    if (value) settings.append(name, value);
  }
  for (const [name, value] of chosen) settings.append("column", `${name}=${value}`);
  return settings;
}

function fillDropdown(dropdown, { header, columns }) {
  const name = dropdown.dataset.column;
  const { indices = [], unit = "" } = columns[name] ?? {};
  const title = (index) => header[index] || `column ${index + 1}`;
  const option = (value, text) => element("option", { value }, text);
  const joined = indices.length > 1 ? [option("joined", indices.map(title).join(" + "))] : [];
  dropdown.replaceChildren(option("", "None"), ...joined, ...header.map((_, index) => option(`#${index + 1}`, title(index))));
  dropdown.value = joined.length ? "joined" : indices.length ? `#${indices[0] + 1}` : (chosen.get(name) ?? "");
  dropdown.nextElementSibling.textContent = unit && `in ${unit}`;
}

function show(preview) {
  form.hidden = false;
  find("#file").textContent = file.name;
  find("#read").textContent = preview.summary.slice(0, 2).join(" ");
  find("#first-rows").replaceChildren(table("The first rows", preview.header, preview.rows));
  for (const dropdown of dropdowns) fillDropdown(dropdown, preview);
  find("#doubts").replaceChildren(...items([...preview.doubts, ...preview.skipped]));
  showOrders(preview, (depot) => set("depot", { value: depot }));
  for (const input of form.querySelectorAll("[data-default]")) input.placeholder = preview.guesses[input.name] ?? input.dataset.default;
  find("#set-capacity").parentElement.hidden = !preview.columns.demand && !preview.columns.delivery;
  if (dropdowns.some((own) => own.closest("#goods") && own.value)) find("#goods").open = true;
  find("#assumed ul").replaceChildren(...items(preview.assumptions));
  find("#assumed").hidden = !preview.assumptions.length;
}

function read() {
  return run(`Reading ${file.name}…`, async (signal) => {
    const isFirst = form.hidden;
    const preview = await service.json(`v1/read?${query()}`, file, signal);
    show(preview);
    showErrors(preview.errors);
    form.style.scrollMarginTop = `${find("#errors").offsetHeight}px`;
    if (isFirst && !find("[aria-invalid]")) form.scrollIntoView();
  });
}

function set(name, properties) {
  Object.assign(form.elements[name], properties);
  hideStudy();
  read();
}

export function closeOrders() {
  form.hidden = true;
  form.reset();
  chosen.clear();
  showOrders({ points: [] });
}

export function openOrders(dropped) {
  file = dropped;
  return read();
}

form.addEventListener("change", ({ target }) => {
  const name = target.dataset.column;
  if (name) {
    for (const [other, value] of chosen) if (value && value === target.value) chosen.delete(other);
    target.value === "joined" ? chosen.delete(name) : chosen.set(name, target.value);
  }
  if (target.name === "sheet") chosen.clear(); // they were another sheet's columns
  hideStudy();
  read();
});
form.addEventListener("submit", (event) => event.preventDefault());
find("#skip").addEventListener("click", () => set("skip_bad_rows", { checked: true }));
find("#run").addEventListener("click", () =>
  run("Preparing the days…", async (signal) => {
    hideStudy();
    showStudy(await service.study(`v1/backtest?${query()}`, file, signal, progress));
  }),
);
