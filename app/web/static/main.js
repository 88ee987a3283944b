// Wires the page's three actions.

import { find, items } from "./dom.js";
import { showPlan } from "./plan.js";
import * as service from "./service.js";
import { pause, showStudy } from "./study.js";

let lastOrders = null;

async function run(doing, action) {
  if (!find("#busy").hidden) return;
  pause();
  for (const id of ["errors", "replay", "study", "plan"]) find(`#${id}`).hidden = true;
  find("#doing").textContent = doing;
  find("#progress").removeAttribute("value");
  find("#busy").hidden = false;
  try {
    await action();
  } catch (error) {
    const messages = error instanceof service.Refusal ? error.messages : [`The service did not answer: ${error.message}.`];
    find("#errors ul").replaceChildren(...items(messages));
    find("#errors").hidden = false;
    // Messages name the command's flags, and the settings have the same names.
    if (messages.some((message) => message.includes(" --"))) find("#settings").open = true;
  } finally {
    find("#busy").hidden = true;
  }
}

function progress(event) {
  find("#progress").value = event.progress;
  find("#doing").textContent = `Planning ${event.label}…`;
}

function backtest(file) {
  lastOrders = file;
  const query = new URLSearchParams();
  for (const [name, text] of new FormData(find("#backtest"))) {
    for (const value of name === "column" ? text.split(";") : [text]) {
      if (value.trim()) query.append(name, value.trim());
    }
  }
  return run(`Reading ${file.name}…`, async () => showStudy(await service.study(`v1/backtest?${query}`, file, progress)));
}

function plan(file) {
  return run(`Planning ${file.name}…`, async () => {
    const answer = await service.plan(file);
    showPlan(await service.parsed(file), answer);
  });
}

find("#demo").addEventListener("click", () => run("Planning the demo day…", async () => showStudy(await service.study("v1/demo", null, progress))));
for (const [input, action] of [[find("#orders"), backtest], [find("#request"), plan]]) {
  input.addEventListener("click", () => (input.value = "")); // so that the same file can be chosen again
  input.addEventListener("change", () => input.files[0] && action(input.files[0]));
}
find("#backtest").addEventListener("submit", (event) => {
  event.preventDefault();
  if (lastOrders) backtest(lastOrders);
  else find("#orders").click();
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    const file = type === "drop" && event.dataTransfer.files[0];
    if (file) (/\.json$/i.test(file.name) ? plan : backtest)(file);
  });
}
