// The side panels. One is open at a time, and the board stays in use beside it.

import { find } from "../dom.js";
import { Refusal } from "../service.js";

let opener = null;

export const reasonOf = (error) => (error instanceof Refusal ? error.errors.map(({ message }) => message).join(" ") : `${error.message}.`);

// Runs the action, and shows what went wrong in that part of the page. Resolves to whether it worked.
export async function attempt(part, action) {
  const problem = find(`${part} > .problem`);
  problem.textContent = "";
  try {
    await action();
    return true;
  } catch (error) {
    if (error.name !== "AbortError") problem.textContent = error instanceof TypeError ? "The service did not answer. Try again." : reasonOf(error);
    return false;
  }
}

export function openPanel(selector, title) {
  if (!document.activeElement.closest("dialog")) opener = document.activeElement;
  for (const other of document.querySelectorAll("dialog[open]")) other.close();
  for (const button of document.querySelectorAll(".armed")) button.classList.remove("armed");
  find(`${selector} h2`).textContent = title;
  find(`${selector} > .problem`).textContent = "";
  find(selector).show();
  find(`${selector} h2`).focus();
}

export function closePanel() {
  if (!find("dialog[open]")) return;
  find("dialog[open]").close();
  (opener?.isConnected ? opener : find("#board-name")).focus({ preventScroll: true });
}

// No event can be taken back, so a slip of the finger must not send these.
for (const button of document.querySelectorAll("[data-twice]")) {
  const arm = (event) => {
    if (!button.classList.toggle("armed")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  button.addEventListener("click", arm, { capture: true });
}

export function onSubmit(selector, action) {
  find(selector).addEventListener("submit", (event) => {
    event.preventDefault();
    action(event.target.elements);
  });
}

for (const button of document.querySelectorAll("dialog .close")) button.addEventListener("click", closePanel);
document.addEventListener("keydown", ({ key }) => key === "Escape" && closePanel());
