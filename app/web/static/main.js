// Wires the page's actions. None of them takes away what another has shown.

import { openOrders } from "./backtest.js";
import { find } from "./dom.js";
import { showPlan } from "./plan.js";
import { showQuote } from "./quote.js";
import * as service from "./service.js";
import { asking, takeRefusedAction } from "./status.js";
import { runStudy } from "./study.js";

function routeFor(request) {
  if (request.customer) return ["v1/quote", showQuote];
  return [request.routes ? "v1/evaluate" : "v1/plan", showPlan];
}

function plan(file) {
  return asking.run(`Planning ${file.name}…`, async (signal) => {
    const request = await service.json("v1/read-request", file, signal);
    const [path, show] = routeFor(request);
    const answer = await service.json(path, file, signal);
    find("#plan").hidden = find("#quote").hidden = true;
    show(request, answer, file.name);
  });
}

find("#demo").addEventListener("click", () => runStudy("v1/demo"));
find("#plan-pasted").addEventListener("click", () => plan(new File([find("#pasted").value], "the pasted request")));
for (const [button, name, action] of [["#sample", "sample-orders.csv", openOrders], ["#sample-quote", "sample-quote.json", plan]]) {
  find(button).addEventListener("click", () =>
    asking.run("Fetching the sample…", async (signal) => {
      find("#orders").value = find("#request").value = "";
      action(new File([await (await fetch(name, { signal })).blob()], name));
    }),
  );
}
for (const [input, action] of [[find("#orders"), openOrders], [find("#request"), plan]]) {
  input.addEventListener("click", () => (input.value = "")); // so that the same file can be chosen again
  input.addEventListener("change", () => input.files[0] && action(input.files[0]));
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return; // text may be dragged into a field
    if (event.target.id === "day-file") return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    const file = type === "drop" && event.dataTransfer.files[0];
    if (!file) return;
    find("#orders").value = find("#request").value = "";
    (/\.json$/i.test(file.name) ? plan : openOrders)(file);
  });
}

const key = find("#key");
if (key) {
  key.value = service.savedKey();
  key.addEventListener("input", () => service.saveKey(key.value));
  key.form.addEventListener("submit", (event) => {
    event.preventDefault();
    find("#key-state").textContent = "";
    const tryKey = async (signal) => {
      await service.tryKey(signal);
      find("#key-state").textContent = "The key works, and is kept for this tab.";
      takeRefusedAction()?.();
      document.dispatchEvent(new Event("key-accepted"));
    };
    asking.run("Trying the key…", tryKey, { again: null });
  });
}
