// Dragging an order onto a vehicle's timeline, with a mouse, a pen or a finger.

import { element, find } from "../dom.js";

const [LEAST_PIXELS, EDGE_PIXELS, SCROLL_PIXELS] = [8, 40, 12];

const laneAt = ({ clientX, clientY }) => document.elementFromPoint(clientX, clientY)?.closest(".vehicle");

function scrollAtEdge({ clientY }) {
  const lanes = find("#lanes");
  const { top, bottom } = lanes.getBoundingClientRect();
  const beyond = (low, high) => (clientY > high - EDGE_PIXELS) - (clientY < low + EDGE_PIXELS);
  if (clientY > top) lanes.scrollTop += SCROLL_PIXELS * beyond(top, bottom);
  scrollBy(0, SCROLL_PIXELS * beyond(0, innerHeight));
}

export function onDrop(dropped) {
  find("#board").addEventListener("pointerdown", (first) => {
    const order = first.button === 0 && first.target.closest(".movable")?.dataset.order;
    if (!order) return;
    const label = element("div", { className: "dragged" }, order);
    const over = new AbortController();
    const listen = (type, action) => document.addEventListener(type, action, { signal: over.signal });
    let [last, target] = [first, null];
    const aim = (lane) => {
      target?.classList.remove("target");
      (target = lane)?.classList.add("target");
    };
    const follow = () => {
      if (!label.isConnected) return;
      Object.assign(label.style, { left: `${last.clientX}px`, top: `${last.clientY}px` });
      scrollAtEdge(last);
      aim(laneAt(last));
      requestAnimationFrame(follow);
    };
    const end = () => {
      over.abort();
      label.remove();
      aim(null);
    };
    listen("pointermove", (event) => {
      last = event;
      if (label.isConnected || Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < LEAST_PIXELS) return;
      document.body.append(label);
      follow();
    });
    listen("pointerup", (event) => {
      const lane = label.isConnected && laneAt(event);
      end();
      if (lane) setTimeout(() => dropped(order, lane.dataset.lane)); // after the click that may follow
    });
    listen("pointercancel", end);
    listen("keydown", ({ key }) => key === "Escape" && end());
  });
}
