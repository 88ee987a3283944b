// One vehicle: its stops, and reporting a delay or a breakdown.

import { amount, find, items } from "../dom.js";
import { attempt, closePanel, onSubmit, openPanel } from "./panels.js";
import { axesOfDay, parsePlace } from "./places.js";
import { showQueue } from "./queues.js";
import { onClock, secondsOf } from "./times.js";
import { breakInWords, stopInWords, vehicleInWords } from "./words.js";

const PANEL = "#vehicle-panel";
let board, id;

function rules({ vehicle, state }) {
  const minutes = (seconds) => `${Math.round(seconds / 60)} min`;
  return [
    vehicle.profile && `Profile: ${vehicle.profile}`,
    vehicle.max_driving >= 0 && `By then it has driven ${minutes(state.seconds_driven ?? 0)} of the ${minutes(vehicle.max_driving)} that it may`,
    state.groups?.length && `Groups that only it may serve: ${state.groups.join(", ")}`,
  ].filter(Boolean);
}

export function updateVehiclePanel() {
  if (!find(PANEL).open) return;
  const vehicle = board.day.vehicles.find((one) => one.id === id);
  const { state, stops, breaks } = vehicle;
  const next = `After its locked work, at ${onClock(board.day, state.available_at)}, it carries ${amount(state.load)} of ${amount(vehicle.vehicle.capacity)}`;
  find("#vehicle-facts").replaceChildren(...items([`Status: ${vehicleInWords(vehicle)}`, next, ...rules(vehicle)]));
  find("#delay").hidden = vehicle.broken_down;
  find("#breakdown button").textContent = vehicle.broken_down ? "Correct its place" : "Report a breakdown";
  const made = stops.filter(({ customer, kind }) => customer || kind === "depot");
  const entries = [
    ...made.map((stop, rank) => ({ key: `${rank} ${stop.customer}`, start: stop.start, words: stopInWords(board.day, stop), order: stop.customer })),
    ...breaks.map((rest) => ({ key: `break ${rest.id}`, start: rest.start, words: breakInWords(board.day, rest, stops) })),
  ];
  showQueue("#vehicle-stops", entries.map((entry) => ({ title: "", ...entry })).sort((one, other) => secondsOf(one.start) - secondsOf(other.start)));
}

export function showVehicle(connection, vehicle) {
  [board, id] = [connection, vehicle];
  find("#breakdown").reset();
  openPanel(PANEL, vehicle);
  updateVehiclePanel();
}

function tell(event) {
  closePanel();
  attempt("#board", () => board.tell({ vehicle: id, ...event }));
}

onSubmit("#delay", ({ minutes }) => tell({ type: "delayed", seconds: 60 * minutes.value }));
onSubmit("#breakdown", ({ place }) =>
  attempt(PANEL, () => tell({ type: "breakdown", location: place.value.trim() ? parsePlace(place.value, axesOfDay(board.day)) : null })),
);
