// A demo or a backtest: the result, and its days under a time slider.

import { clock, element, find, items, table } from "./dom.js";
import { Panel } from "./panel.js";

const SECONDS_TO_PLAY_A_DAY = 24;
const TITLES = {
  myopic: ["Myopic", "plans for known orders only"],
  waiting: ["Waiting", "plans for known orders, and leaves late"],
  hedge: ["Hedge", "plans for the calls to come"],
};
const slider = find("#time");
let replays = [];
let panels = [];
let frame = null;

function show(time) {
  slider.value = time;
  slider.ariaValueText = find("#clock").textContent = clock(time);
  for (const panel of panels) panel.show(time);
}

function pause() {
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
  panels = Object.entries(tracks).map(([policy, own]) => {
    const section = find(policy === "hedge" ? "#hedge" : "#baseline");
    const [name, gist] = TITLES[policy];
    section.querySelector("h3").replaceChildren(`${name} `, element("span", { className: "soft" }, gist));
    return new Panel(section, day, own);
  });
  show(day.opens);
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

export function hideStudy() {
  pause();
  find("#replay").hidden = find("#study").hidden = true;
}

export function showStudy(result, { toReplay = false } = {}) {
  find("#replay").hidden = find("#study").hidden = false;
  for (const part of ["subject", "headline", "verdict"]) find(`#study .${part}`).textContent = result.findings[part];
  const [header, ...rows] = result.table;
  find("#study .scroll").replaceChildren(table("Means a day", header, rows));
  find("#study ul").replaceChildren(...items(result.findings.notes));
  const link = find("#study a");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([result.report], { type: "text/html" }));
  replays = result.replays;
  find("#day").replaceChildren(...replays.map(({ scene }, index) => element("option", { value: index }, scene.name)));
  find("#day").hidden = replays.length < 2;
  openDay(0);
  find(toReplay ? "#play" : "#study").focus({ preventScroll: true });
  toReplay ? find("#replay").scrollIntoView() : scrollTo(0, 0);
}

find("#play").addEventListener("click", () => (frame === null ? play() : pause()));
find("#day").addEventListener("change", (event) => openDay(Number(event.target.value)));
slider.addEventListener("input", () => {
  pause();
  show(Number(slider.value));
});
