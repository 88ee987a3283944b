// A demo or a backtest: the result, and its days under a time slider.

import { clock, element, find, items, money, table } from "./dom.js";
import { Panel } from "./panel.js";
import * as service from "./service.js";
import { studying } from "./status.js";

const SECONDS_TO_PLAY_A_DAY = 24;
const TITLES = {
  myopic: ["Myopic", "plans for known orders only"],
  waiting: ["Waiting", "plans for known orders, and leaves late"],
  hedge: ["Hedge", "plans for the calls to come"],
};
const slider = find("#time");
const results = []; // all since the page was opened
let settings = null; // the form's file and query, as they are now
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

function winner({ hedge, ...other }) {
  const [[policy, rival]] = Object.entries(other);
  const costs = `This day cost ${money(rival, 4)} under ${policy} and ${money(hedge, 4)} under hedge`;
  if (hedge === rival) return `${costs}: a draw.`;
  return `${costs}: hedge ${hedge < rival ? "wins" : "loses"}${rival ? ` by ${Math.abs(100 * (1 - hedge / rival)).toFixed(1)}%` : ""}.`;
}

function openDay(index) {
  const { scene: day, tracks } = replays[index];
  pause();
  find("#day-result").textContent = winner(replays[index].money);
  // A delayed vehicle may come home after closing time.
  day.closes = Math.max(day.closes, ...Object.values(tracks).flat().map(({ legs }) => legs.at(-1)?.arrive ?? day.closes));
  Object.assign(slider, { min: day.opens, max: day.closes });
  panels = Object.entries(tracks).map(([policy, driven]) => {
    const section = find(policy === "hedge" ? "#hedge" : "#baseline");
    const [name, gist] = TITLES[policy];
    section.querySelector("h3").replaceChildren(`${name} `, element("span", { className: "soft" }, gist));
    return new Panel(section, day, driven);
  });
  show(day.opens);
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

function markIfOutdated() {
  const source = results[find("#results").value]?.source;
  find("#outdated").hidden = !source || (source.file === settings.file && source.query === settings.query);
}

export function noteSettings(current) {
  settings = current;
  markIfOutdated();
}

// One at a time: only Stop ends a study. `source` is a backtest's file and query.
export function runStudy(route, source = null) {
  const starters = [find("#demo"), find("#run")];
  const progress = (event) => studying.show(`Planning ${event.label}…`, event.progress);
  return studying.run("Preparing the days…", async (signal) => {
    for (const button of starters) button.disabled = true;
    try {
      const result = await service.study(source ? `${route}?${source.query}` : route, source?.file, signal, progress);
      const index = results.push({ ...result, source }) - 1;
      find("#results").append(element("option", { value: index, selected: true }, `${index + 1}. ${result.findings.subject}`));
      find("#results").parentElement.hidden = !index;
      showStudy(results[index]);
      find("#study").focus({ preventScroll: true });
      find("#study").scrollIntoView({ block: "start" });
    } finally {
      for (const button of starters) button.disabled = false;
    }
  });
}

function showStudy(result) {
  find("#replay").hidden = find("#study").hidden = false;
  for (const part of ["subject", "headline", "verdict"]) find(`#study .${part}`).textContent = result.findings[part];
  Object.assign(find("#beside"), { textContent: result.beside, hidden: !result.beside });
  markIfOutdated();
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
}

find("#play").addEventListener("click", () => (frame === null ? play() : pause()));
find("#results").addEventListener("change", (event) => showStudy(results[event.target.value]));
find("#day").addEventListener("change", (event) => openDay(Number(event.target.value)));
slider.addEventListener("input", () => {
  pause();
  show(Number(slider.value));
});
