// Wires the page's actions. Each begins with a clean page.

import { closeOrders, openOrders } from "./backtest.js";
import { find } from "./dom.js";
import { showPlan } from "./plan.js";
import * as service from "./service.js";
import { progress, run } from "./status.js";
import { hideStudy, showStudy } from "./study.js";

function clear() {
  hideStudy();
  closeOrders();
  find("#plan").hidden = true;
}

function backtest(file) {
  clear();
  return openOrders(file);
}

function plan(file) {
  clear();
  return run(`Planning ${file.name}…`, async (signal) => {
    const answer = await service.json("v1/plan", file, signal);
    showPlan(await service.parsed(file), answer);
  });
}

find("#demo").addEventListener("click", () => {
  clear();
  run("Planning the demo day…", async (signal) => showStudy(await service.study("v1/demo", null, signal, progress), { toReplay: true }));
});
find("#sample").addEventListener("click", () =>
  run("Fetching the sample…", async (signal) => {
    find("#orders").value = "";
    backtest(new File([await (await fetch("sample-orders.csv", { signal })).blob()], "sample-orders.csv"));
  }),
);
for (const [input, action] of [[find("#orders"), backtest], [find("#request"), plan]]) {
  input.addEventListener("click", () => (input.value = "")); // so that the same file can be chosen again
  input.addEventListener("change", () => input.files[0] && action(input.files[0]));
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    const file = type === "drop" && event.dataTransfer.files[0];
    if (!file) return;
    find("#orders").value = find("#request").value = "";
    (/\.json$/i.test(file.name) ? plan : backtest)(file);
  });
}
