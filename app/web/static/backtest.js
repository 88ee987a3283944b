// An order table: how it was read, the settings, and running its backtest.

import { element, find, items, table } from "./dom.js";
import { showOrders } from "./orders_map.js";
import * as service from "./service.js";
import { changedSettings, chooseColumn, chosenColumns, form, query, restoreSettings } from "./settings.js";
import { reading, showErrors } from "./status.js";
import { noteSettings, runStudy } from "./study.js";

const dropdowns = [...form.querySelectorAll("[data-column]")];
const remembered = new Map(); // the settings of the files that were open before, by name
let file = null;

function fillDropdown(dropdown, { header, columns }) {
  const name = dropdown.dataset.column;
  const { indices = [], unit = "" } = columns[name] ?? {};
  const title = (index) => header[index] || `column ${index + 1}`;
  const option = (value, text) => element("option", { value }, text);
  const joined = indices.length > 1 ? [option("joined", indices.map(title).join(" + "))] : [];
  dropdown.replaceChildren(option("", "None"), ...joined, ...header.map((_, index) => option(`#${index + 1}`, title(index))));
  dropdown.value = joined.length ? "joined" : indices.length ? `#${indices[0] + 1}` : (chosenColumns.get(name) ?? "");
  dropdown.nextElementSibling.textContent = unit && `in ${unit}`;
}

function show(preview) {
  form.hidden = false;
  find("#file").textContent = file.name;
  find("#read").textContent = preview.gist.join(" ");
  find("#first-rows").replaceChildren(table("The first rows", preview.header, preview.rows));
  for (const dropdown of dropdowns) fillDropdown(dropdown, preview);
  find("#doubts").replaceChildren(...items([...preview.doubts, ...preview.skipped]));
  showOrders(preview, (lines) => set("depot", { value: lines }));
  for (const input of form.querySelectorAll("[data-default]")) {
    input.placeholder = (preview.guesses[input.name] ?? input.dataset.default).replace(` ${input.dataset.unit}`, "");
  }
  find("#set-capacity").parentElement.hidden = !preview.columns.demand && !preview.columns.delivery;
  if (dropdowns.some((dropdown) => dropdown.closest("#goods") && dropdown.value)) find("#goods").open = true;
  find("#assumed ul").replaceChildren(...items(preview.assumptions));
  find("#assumed").hidden = !preview.assumptions.length;
}

// Resolves to whether the table and the settings can be run.
async function read() {
  let isReady = false;
  await reading.run(`Reading ${file.name}…`, async (signal) => {
    const isFirst = form.hidden;
    noteSettings({ file, query: null });
    const settings = `${query(file)}`;
    noteSettings({ file, query: settings });
    const preview = await service.json(`v1/read?${settings}`, file, signal);
    show(preview);
    showErrors(preview.errors, { maySkip: preview.may_skip });
    form.style.scrollMarginTop = `${find("#errors").offsetHeight}px`;
    if (isFirst && !find("[aria-invalid]")) form.scrollIntoView();
    isReady = !preview.errors.length;
  });
  return isReady;
}

function set(name, properties) {
  Object.assign(form.elements[name], properties);
  read();
}

// A file of the same name keeps its settings. Another starts afresh, and is offered the last one's.
export function openOrders(dropped) {
  if (dropped.name !== file?.name) {
    const [name, left] = [file?.name, changedSettings()];
    if (file) remembered.set(name, left);
    restoreSettings(remembered.get(dropped.name));
    const onclick = () => {
      restoreSettings(left);
      find("#carry-over").hidden = true;
      read();
    };
    const hidden = !left || Boolean(remembered.get(dropped.name));
    Object.assign(find("#carry-over"), { hidden, textContent: `Use the settings of ${name}`, onclick });
    form.hidden = true;
    showOrders({ points: [], depots: [] });
  }
  file = dropped;
  return read();
}

form.addEventListener("change", ({ target }) => {
  if (target.id === "placing") return;
  if (target.dataset.column) chooseColumn(target.dataset.column, target.value);
  if (target.name === "sheet") chosenColumns.clear(); // they were another sheet's columns
  read();
});
form.addEventListener("submit", (event) => event.preventDefault());
find("#skip").addEventListener("click", () => set("skip_bad_rows", { checked: true }));
find("#choose-again").addEventListener("click", () => find("#orders").click());
find("#run").addEventListener("click", async () => {
  if (await read()) runStudy("v1/backtest", { file, query: `${query(file)}` });
});
