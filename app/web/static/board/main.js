// Wires the board. The address says which day it shows, so a reload or a link leads back to it.

import { download, element, find } from "../dom.js";
import { send } from "../service.js";
import { takeCall } from "./call_panel.js";
import { Connection, pathOf } from "./connection.js";
import { DayMap } from "./day_map.js";
import { openDemo, playIfDemo } from "./demo.js";
import { onDrop } from "./dragging.js";
import { showLanes } from "./lanes.js";
import { onOpened } from "./opening.js";
import { showOrder, updateOrderPanel } from "./order_panel.js";
import { attempt, closePanel, openPanel, reasonOf } from "./panels.js";
import { written } from "./places.js";
import { showAttention, showOrders } from "./queues.js";
import { offsetOf, onClock, secondsOf, secondsOfDay, timeLike } from "./times.js";
import { showVehicle, updateVehiclePanel } from "./vehicle_panel.js";

const [DAY, DAYS_LISTED] = [86400, 8];
let board = null;
let map = null;
let placeField = null; // the one that a click on the map fills in

const addressOf = (name) => `#${new URLSearchParams({ day: name })}`;
const goTo = (name) => (location.hash = name ? addressOf(name) : "");
const onClick = (selector, action) => find(selector).addEventListener("click", action);

async function listDays(after) {
  const { days, next } = await (await send(`v1/days?${new URLSearchParams({ limit: DAYS_LISTED, ...(after && { after }) })}`)).json();
  find("#day-list")[after ? "append" : "replaceChildren"](...days.map(({ day }) => element("a", { href: addressOf(day) }, day)));
  Object.assign(find("#older-days"), { hidden: !next, onclick: () => attempt("#days", () => listDays(next)) });
}

// Nobody has asked for the list, so its failure is no alarm.
const offerDays = () => listDays().catch((error) => find("#day-list").replaceChildren(element("span", { className: "soft" }, `Kept days are not listed. ${reasonOf(error)}`)));

function pick(place) {
  const field = placeField?.closest("dialog[open]") && !placeField.disabled ? placeField : find("dialog[open] [name=place]");
  if (!field || "index" in board.day.depots[0].location) return false;
  field.value = written(place);
  field.dispatchEvent(new Event("input", { bubbles: true }));
  return true;
}

function choose(kind, id, place) {
  if (place && find("#call-panel").open && pick(place)) return;
  (kind === "order" ? showOrder : showVehicle)(board, id);
}

function show() {
  const { day } = board;
  const isFirst = find("#board").hidden;
  find("#board").hidden = false;
  find("#board").dataset.version = day.version;
  find("#board-name").textContent = day.day;
  find("#board-clock").textContent = onClock(day, day.now);
  find("#manual-clock").hidden = day.clock === "wall" || !find("#demo-controls").hidden;
  if (document.activeElement !== find("#manual-clock input")) find("#manual-clock input").value = onClock(day, day.now);
  find("#plan-now").className = day.clock === "manual" && day.orders.some(({ status }) => status === "open") ? "" : "plain";
  for (const part of [showAttention, showOrders, showLanes, updateOrderPanel, updateVehiclePanel]) part(day);
  map.show(day);
  if (isFirst) find("#board-name").focus();
}

function showLink({ detail: isLive }) {
  const waiting = board.kept("outbox")?.length ? " Your changes are kept, and will be sent." : "";
  find("#link").textContent = isLive ? "Live" : `No connection. Trying again.${waiting}`;
  find("#link").classList.toggle("lost", !isLive);
}

function followAddress() {
  const name = new URLSearchParams(location.hash.slice(1)).get("day");
  board?.close();
  map?.close();
  closePanel();
  find("#board").hidden = find("#board-news").hidden = true;
  find("#days > .problem").textContent = find("#board > .problem").textContent = find("#link").textContent = "";
  find("#lane-list").replaceChildren();
  if (!name) return offerDays();
  map = new DayMap({ choose, pick });
  board = new Connection(name);
  board.addEventListener("day", () => attempt("#board", () => playIfDemo(board)), { once: true });
  board.addEventListener("day", show);
  board.addEventListener("link", showLink);
  board.addEventListener("refused", ({ detail }) => (find("#board > .problem").textContent = reasonOf(detail)));
  board.addEventListener("gone", ({ detail }) => {
    board.close();
    map.close();
    closePanel();
    find("#board").hidden = true;
    offerDays();
    find("#days > .problem").textContent = reasonOf(detail);
  });
  board.open();
}

async function downloadOrders() {
  download(await (await send(`${pathOf(board.name)}/orders.csv`)).blob(), `${board.name}.csv`);
}

// The nearest time to the board's own that the clock shows so.
function setTime(text) {
  const now = secondsOf(board.now);
  const change = secondsOfDay(text) - ((now + offsetOf(board.now)) % DAY);
  board.kept("time", timeLike(board.now, now + change - DAY * Math.round(change / DAY)));
  return board.refresh();
}

addEventListener("hashchange", followAddress);
document.addEventListener("key-accepted", followAddress);
document.addEventListener("focusin", ({ target }) => ["place", "dropoff"].includes(target.name) && (placeField = target));
document.addEventListener("click", ({ target }) => {
  const { order, vehicle } = target.closest("[data-order], [data-vehicle]")?.dataset ?? {};
  if (order || vehicle) choose(order ? "order" : "vehicle", order ?? vehicle);
});
onDrop((order, vehicle) => showOrder(board, order, vehicle));
onOpened(goTo);
onClick("#live-demo", () => attempt("#days", async () => goTo(await openDemo())));
onClick("#take-call", () => takeCall(board));
onClick("#plan-now", () => attempt("#board", () => board.plan()));
onClick("#download-orders", () => attempt("#board", downloadOrders));
onClick("#leave-day", () => goTo(null));
onClick("#delete-day", () => openPanel("#delete-panel", `Delete ${board.name}?`));
onClick("#really-delete", () =>
  attempt("#delete-panel", async () => {
    await send(pathOf(board.name), { method: "DELETE" });
    for (const key of ["time", "outbox"]) board.kept(key, null);
    goTo(null);
  }),
);
find("#order-search").addEventListener("input", () => showOrders(board.day));
find("#manual-clock input").addEventListener("change", ({ target }) => target.value && attempt("#board", () => setTime(target.value)));
followAddress();
