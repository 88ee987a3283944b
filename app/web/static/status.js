// What the page is doing, and what went wrong. Both stay in view.

import { find, items } from "./dom.js";
import { Refusal } from "./service.js";

let running = null;

export const stop = () => running?.abort();

// Starting anything ends whatever was running, so that no old answer can arrive late.
export async function run(doing, action) {
  stop();
  const own = (running = new AbortController());
  find("#doing").textContent = doing;
  find("#progress").removeAttribute("value");
  find("#busy").hidden = false;
  showErrors([]);
  try {
    await action(own.signal);
  } catch (error) {
    if (own.signal.aborted) return;
    showErrors(error instanceof Refusal ? error.errors : [{ message: `The service did not answer: ${error.message}.` }]);
  } finally {
    if (running === own) find("#busy").hidden = true;
  }
}

export function progress(event) {
  find("#progress").value = event.progress;
  find("#doing").textContent = `Planning ${event.label}…`;
}

const fieldOf = ({ path }) => (path && !find("#backtest").hidden ? document.getElementById(`set-${path}`) ?? document.getElementById(`column-${path}`) : null);

// The service names a malformed setting by its key.
function inWords(error) {
  const label = fieldOf(error)?.labels[0].textContent;
  return label && error.message.startsWith(`${error.path} `) ? `“${label}”${error.message.slice(error.path.length)}` : error.message;
}

export function showErrors(errors) {
  const tally = errors.filter(({ code }) => code === "bad_rows");
  find("#errors ul").replaceChildren(...items([...new Set([...tally, ...errors])].map(inWords)));
  find("#errors").hidden = !errors.length;
  find("#skip").hidden = !tally[0]?.message.includes("“Skip bad rows”");
  for (const field of document.querySelectorAll("[aria-invalid]")) field.ariaInvalid = null;
  for (const field of errors.map(fieldOf).filter(Boolean)) {
    field.ariaInvalid = true;
    field.closest("details")?.setAttribute("open", "");
    field.scrollIntoView({ block: "nearest" });
  }
}

find("#stop").addEventListener("click", stop);
