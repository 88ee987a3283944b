// What needs attention, and the list of orders.

import { element, find, sync } from "../dom.js";
import { isClosed, orderInWords } from "./words.js";

const MOST_SHOWN = 100;
const TITLES = { unserved: "Unserved", stranded: "Stranded", at_risk: "At risk", silent: "Silent", break_overdue: "Break overdue" };
const FIRST = ["unserved", "open", "locked", "planned", "failed", "served", "cancelled"];

// Each entry has a `key`, a `title` and `words`, and leads to its `order` or its `vehicle`.
export function showQueue(selector, entries) {
  const more = { key: "more", title: "", words: `and ${entries.length - MOST_SHOWN} more` };
  const shown = entries.length > MOST_SHOWN ? [...entries.slice(0, MOST_SHOWN), more] : entries;
  sync(find(selector), shown, ({ key }) => key, () => element("button", {}, element("b"), element("span")), (button, entry) => {
    button.className = entry.className ?? "";
    button.firstChild.textContent = entry.title;
    button.lastChild.textContent = entry.words;
    if (entry.order) button.dataset.order = entry.order;
    else if (entry.vehicle) button.dataset.vehicle = entry.vehicle;
  });
}

export function showAttention({ attention }) {
  find("#attention-title").textContent = attention.length ? `Needs attention: ${attention.length}` : "Nothing needs attention";
  showQueue("#attention", attention.map(({ code, message, customer, vehicle }) => ({
    key: JSON.stringify([code, customer, vehicle]),
    className: `${code}${customer ? " movable" : ""}`,
    title: TITLES[code] ?? "Warning",
    words: message,
    order: customer,
    vehicle,
  })));
}

export function showOrders(day) {
  const wanted = find("#order-search").value.trim().toLowerCase();
  const found = day.orders.filter(({ id, status }) => id.toLowerCase().includes(wanted) || status === wanted);
  found.sort((one, other) => FIRST.indexOf(one.status) - FIRST.indexOf(other.status));
  showQueue("#order-list", found.map((order) => ({ key: `order ${order.id}`, className: isClosed(order) ? "" : "movable", title: order.id, words: orderInWords(day, order), order: order.id })));
  const counts = FIRST.map((status) => [status, day.orders.filter((order) => order.status === status).length]);
  find("#tally").textContent = counts.filter(([, count]) => count).map(([status, count]) => `${count} ${status}`).join(" · ");
}
