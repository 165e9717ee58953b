// What needs attention, with the time left to act.

import { inZone, minuteOf } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { redraw } from "./focus.js";
import { capital, designator, number, timeLeft } from "./words.js";

const URGENT_MINUTES = 15;

export function drawAttention(items, selected) {
  const list = byId("attention");
  const seen = new Map();
  const entry = ({ kind, leg, text, act_by }) => {
    // One flight can have several entries of a kind.
    const name = `${kind} ${leg}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    const key = `${name} ${seen.get(name)}`;
    return html("li", {}, html(
      "button",
      { type: "button", class: kind, tabindex: -1, "data-key": key, "data-leg": leg, "aria-current": leg === selected && "true" },
      html("span", { class: "tag" }, capital(kind)),
      html("b", {}, designator(leg)),
      html("span", { class: "left", "data-by": minuteOf(act_by) }),
      html("span", { class: "text" }, inZone(text)),
    ));
  };
  redraw(list, () => fill(list, items.length ? items.map(entry) : html("li", { class: "empty" }, "Nothing needs attention.")));
  setText(byId("attention-count"), items.length ? number(items.length) : "");
}

export function drawTimeLeft(now) {
  if (now === null) return;
  for (const label of byId("attention").querySelectorAll(".left")) {
    const minutes = label.dataset.by - now;
    setText(label, timeLeft(minutes));
    label.classList.toggle("urgent", minutes >= 0 && minutes < URGENT_MINUTES);
  }
}
