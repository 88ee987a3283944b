// A simulated day at speed. The page plays its callers and drivers, and sends only what a dispatch system would.

import { find } from "../dom.js";
import { send } from "../service.js";
import { isFinal, newId, pathOf, sleep } from "./connection.js";
import { attempt } from "./panels.js";
import { workingDay } from "./times.js";

const [STEP_SECONDS, STEP_MS, JAM_CHANCE, JAM_SECONDS] = [60, 250, 0.004, 600];
let playing = null;

const sample = async () => (await send("sample-day.json")).json();
const ahead = ({ stops }) => stops.filter(({ customer, status }) => customer && ["locked", "tentative"].includes(status));

export async function openDemo() {
  const name = `demo ${newId().slice(0, 5)}`;
  await send(pathOf(name), { method: "PUT", body: JSON.stringify((await sample()).opening) });
  sessionStorage.setItem("hedgeroute-demo", name);
  return name;
}

function whatHappens(day, calls) {
  const known = new Set(day.orders.map(({ id }) => id));
  const events = calls.filter(({ at, order }) => at <= day.now && !known.has(order.id)).map((call) => ({ type: "ordered", ...call }));
  for (const vehicle of day.vehicles) {
    const [stop] = ahead(vehicle).filter(({ status }) => status === "locked");
    if (stop?.finish <= day.now) events.push({ type: stop.kind === "collect" ? "collected" : "served", vehicle: vehicle.id, customer: stop.customer });
    else if (stop && Math.random() < JAM_CHANCE) events.push({ type: "delayed", vehicle: vehicle.id, seconds: JAM_SECONDS });
  }
  return events;
}

async function step(board, calls) {
  const events = whatHappens(board.day, calls);
  if (events.length) await board.tell(...events);
  const { plan, now, vehicles, orders } = board.day;
  const called = new Set(calls.map(({ order }) => order.id));
  const isUpset = orders.some(({ id, status, promised }) => status === "open" && (promised || !called.has(id)));
  if (!plan || now >= plan.interval.end || isUpset) await board.plan();
  const isOver = now > workingDay(board.day)[1] && vehicles.every((vehicle) => !ahead(vehicle).length);
  board.kept("time", now + STEP_SECONDS);
  await board.refresh();
  return isOver;
}

// Goes on from where the day stands, so it survives a reload.
export async function playIfDemo(board) {
  find("#demo-controls").hidden = sessionStorage.getItem("hedgeroute-demo") !== board.name;
  if (find("#demo-controls").hidden) return;
  playing = { board, isPaused: false };
  find("#demo-pause").textContent = "Pause";
  const { calls } = await sample();
  for (let isOver = false; !isOver && !board.isClosed; ) {
    const isHeld = playing.isPaused || find("dialog[open], .dragged");
    const retry = (error) => (isFinal(error) && error.status !== 422 ? Promise.reject(error) : board.refresh().then(() => false, () => false));
    [isOver] = await Promise.all([!isHeld && step(board, calls).catch(retry), sleep(STEP_MS)]);
  }
  if (board.isClosed) return;
  find("#demo-controls").hidden = true;
  Object.assign(find("#board-news"), { hidden: false, textContent: "The demo's day is over. It is kept like any other, until you delete it." });
}

find("#demo-pause").addEventListener("click", ({ target }) => {
  playing.isPaused = !playing.isPaused;
  target.textContent = playing.isPaused ? "Go on" : "Pause";
});
find("#demo-break").addEventListener("click", () =>
  attempt("#board", async () => {
    const { board } = playing;
    const busyness = (vehicle) => ahead(vehicle).length + 1000 * (vehicle.status === "out");
    const [van] = board.day.vehicles.filter(({ status }) => status !== "done").sort((one, other) => busyness(other) - busyness(one));
    if (!van) throw new Error("Every van has ended its day");
    const orders = new Set(ahead(van).map(({ customer }) => customer));
    await board.tell({ type: "breakdown", vehicle: van.id });
    if (playing.isPaused) await board.plan();
    const words = `${van.id} has broken down with ${orders.size} orders to go. Watch the other vans take them over, and fetch its goods.`;
    Object.assign(find("#board-news"), { hidden: false, textContent: words });
  }),
);
