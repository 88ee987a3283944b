// What the page is doing, and what went wrong. Both stay in view.

import { find, items } from "./dom.js";
import { Refusal } from "./service.js";

let lackedKey = null; // the last action that was refused for its key

// One kind of work. Each has its own line, so that reading a table never ends a study.
class Activity {
  #running = null;

  constructor(selector) {
    this.card = find(selector);
    this.card.querySelector("button").addEventListener("click", () => this.#running?.abort());
  }

  // Ends this kind's earlier work, so that no old answer can arrive late.
  // If it lacks the API key, `again` is called once a key works.
  async run(doing, action, { again = () => this.run(doing, action) } = {}) {
    this.#running?.abort();
    const controller = (this.#running = new AbortController());
    this.show(doing);
    this.card.hidden = false;
    showErrors([]);
    try {
      await action(controller.signal);
    } catch (error) {
      if (controller.signal.aborted) return;
      showErrors(error instanceof Refusal ? error.errors : [{ message: `The service did not answer: ${error.message}.` }]);
      if (error.errors?.[0].code === "unauthorized") {
        lackedKey = again ?? lackedKey;
        find("#key")?.focus();
      }
    } finally {
      if (this.#running === controller) this.card.hidden = true;
    }
  }

  show(doing, share) {
    this.card.querySelector("label").textContent = doing;
    const bar = this.card.querySelector("progress");
    share === undefined ? bar.removeAttribute("value") : (bar.value = share);
  }
}

export const studying = new Activity("#busy");
export const reading = new Activity("#reading");
export const asking = new Activity("#asking");

export function takeRefusedAction() {
  const action = lackedKey;
  lackedKey = null;
  return action;
}

const fieldOf = ({ path }) => (path && !find("#backtest").hidden ? document.getElementById(`set-${path}`) ?? document.getElementById(`column-${path}`) : null);

// The service names a malformed setting by its key.
function inWords(error) {
  const label = fieldOf(error)?.labels[0].textContent;
  return label && error.message.startsWith(`${error.path} `) ? `“${label}”${error.message.slice(error.path.length)}` : error.message;
}

export function showErrors(errors, { maySkip = false } = {}) {
  const tally = errors.filter(({ code }) => code === "bad_rows");
  find("#errors ul").replaceChildren(...items([...new Set([...tally, ...errors])].map(inWords)));
  find("#errors").hidden = !errors.length;
  find("#skip").hidden = !maySkip;
  find("#choose-again").hidden = errors[0]?.code !== "file_changed";
  for (const field of document.querySelectorAll("[aria-invalid]")) field.ariaInvalid = null;
  for (const field of errors.map(fieldOf).filter(Boolean)) {
    field.ariaInvalid = true;
    field.closest("details")?.setAttribute("open", "");
    field.scrollIntoView({ block: "nearest" });
  }
}
