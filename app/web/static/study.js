// A demo or a backtest: the result, and its days under a time slider.

import { clock, element, find, items, table } from "./dom.js";
import { Panel } from "./panel.js";

const SECONDS_TO_PLAY_A_DAY = 24;
const slider = find("#time");
let replays = [];
let panels = [];
let frame = null;

function show(time) {
  slider.value = time;
  slider.ariaValueText = find("#clock").textContent = clock(time);
  for (const panel of panels) panel.show(time);
}

export function pause() {
  cancelAnimationFrame(frame);
  frame = null;
  find("#play").textContent = "Play";
}

function play() {
  const [opens, closes] = [Number(slider.min), Number(slider.max)];
  const from = Number(slider.value) > closes - Number(slider.step) ? opens : Number(slider.value);
  const began = performance.now();
  const advance = () => {
    const time = from + ((performance.now() - began) / 1000 / SECONDS_TO_PLAY_A_DAY) * (closes - opens);
    show(Math.min(time, closes));
    if (time < closes) frame = requestAnimationFrame(advance);
    else pause();
  };
  find("#play").textContent = "Pause";
  advance();
}

function openDay(index) {
  const { scene: day, tracks } = replays[index];
  pause();
  // A delayed vehicle may come home after closing time.
  day.closes = Math.max(day.closes, ...Object.values(tracks).flat().map(({ legs }) => legs.at(-1)?.arrive ?? day.closes));
  Object.assign(slider, { min: day.opens, max: day.closes });
  panels = ["myopic", "hedge"].map((policy) => new Panel(find(`#${policy}`), day, tracks[policy]));
  show(day.opens);
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

export function showStudy(result) {
  find("#replay").hidden = find("#study").hidden = false;
  find("#study .verdict").textContent = result.findings.verdict;
  const [names, rows] = result.table;
  const header = names.map((name) => name[0].toUpperCase() + name.slice(1));
  find("#study .scroll").replaceChildren(table("Means a day", header, rows));
  find("#study ul").replaceChildren(...items(result.findings.notes));
  const link = find("#study a");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([result.report], { type: "text/html" }));
  replays = result.replays;
  find("#day").replaceChildren(...replays.map(({ scene }, index) => element("option", { value: index }, scene.name)));
  find("#day").hidden = replays.length < 2;
  openDay(0);
  find("#play").focus({ preventScroll: true });
  find("#replay").scrollIntoView({ block: "nearest" });
}

find("#play").addEventListener("click", () => (frame === null ? play() : pause()));
find("#day").addEventListener("change", (event) => openDay(Number(event.target.value)));
slider.addEventListener("input", () => {
  pause();
  show(Number(slider.value));
});
