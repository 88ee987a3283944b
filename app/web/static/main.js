// Wires the page's actions. Each begins with a clean page.

import { closeOrders, openOrders } from "./backtest.js";
import { find } from "./dom.js";
import { showPlan } from "./plan.js";
import { showQuote } from "./quote.js";
import * as service from "./service.js";
import { progress, run } from "./status.js";
import { hideStudy, showStudy } from "./study.js";

function clear() {
  hideStudy();
  closeOrders();
  find("#plan").hidden = find("#quote").hidden = true;
}

function backtest(file) {
  clear();
  return openOrders(file);
}

function plan(file) {
  clear();
  return run(`Planning ${file.name}…`, async (signal) => {
    const request = await service.parsed(file).catch(() => null); // the service says what is wrong
    const [path, show] = request?.customer ? ["v1/quote", showQuote] : ["v1/plan", showPlan];
    show(request, await service.json(path, file, signal));
  });
}

find("#demo").addEventListener("click", () => {
  clear();
  run("Planning the demo day…", async (signal) => showStudy(await service.study("v1/demo", null, signal, progress), { toReplay: true }));
});
for (const [button, name, action] of [["#sample", "sample-orders.csv", backtest], ["#sample-quote", "sample-quote.json", plan]]) {
  find(button).addEventListener("click", () =>
    run("Fetching the sample…", async (signal) => {
      find("#orders").value = find("#request").value = "";
      action(new File([await (await fetch(name, { signal })).blob()], name));
    }),
  );
}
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
