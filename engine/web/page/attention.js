// What needs attention, with the time left to act.

import { inZone, minuteOf } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { redraw } from "./focus.js";
import { capital, designator, number, timeLeft } from "./words.js";

const URGENT_MINUTES = 15;
const LONGEST_WARNING = 140;
const PROVISIONAL_TAGS = { hold: "Planned hold", escort: "Planned escort", lost: "Likely lost" };

// What has been published has a framed tag in colour. What is only planned has a plain grey one.
const tag = (kind, provisional) =>
  provisional ? html("span", { class: "quiet" }, PROVISIONAL_TAGS[kind]) : html("span", { class: "tag" }, kind === "feeder" ? "Awaited" : capital(kind));

// It opens the strip of warnings, which has the whole text and is the keyboard's way to it.
function warningEntry({ severity, text }) {
  const brief = text.length > LONGEST_WARNING ? `${text.slice(0, LONGEST_WARNING)}…` : text;
  const button = html("button", { type: "button", class: "warning", tabindex: -1 },
    html("span", { class: "tag" }, "Warning"), html("b", {}, capital(severity)), html("span", { class: "text" }, inZone(brief)));
  button.addEventListener("click", () => {
    byId("warnings").open = true;
    byId("warning-list").focus();
  });
  return html("li", {}, button);
}

export function drawAttention(items, selected) {
  const list = byId("attention");
  const seen = new Map();
  const entry = (item) => {
    if (item.kind === "warning") return warningEntry(item);
    const { kind, leg, text, act_by, provisional } = item;
    // One flight can have several entries of a kind.
    const name = `${kind} ${leg}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    const key = `${name} ${seen.get(name)}`;
    return html("li", {}, html(
      "button",
      { type: "button", class: provisional ? `${kind} provisional` : kind, tabindex: -1, "data-key": key, "data-leg": leg, "aria-current": leg === selected && "true" },
      tag(kind, provisional),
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
