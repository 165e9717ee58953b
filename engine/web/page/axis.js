// The time scale that the bank and the use of the airport share, and the line at now.

import { clockAt, minuteOf, roundMinutes, tickEvery } from "./clock.js";
import { byId, fill, rem, svg } from "./dom.js";

export function timeScale(board) {
  const unit = rem();
  const width = byId("bank-scroll").clientWidth;
  const step = board.step ? minuteOf(board.step) : Date.now() / 60000;
  const ends = [...board.flights.map((flight) => minuteOf(flight.gate_time)), ...board.use.map((use) => minuteOf(use.start) + 5)];
  const [from, to] = [step - 30, Math.max(step + 60, ...ends)];
  const [left, right] = [7 * unit, width - 1.5 * unit];
  const perMinute = Math.max(right - left, 1) / (to - from);
  const x = (minute) => left + (Math.min(Math.max(minute, from), to) - from) * perMinute;
  const ticks = board.step ? roundMinutes(from, to, tickEvery(perMinute, 4 * unit)) : [];
  return { unit, width, from, to, x, ticks };
}

export const gridLines = ({ ticks, x }, height) =>
  svg("path", { class: "grid", d: ticks.map((minute) => `M${Math.round(x(minute)) + 0.5} 0V${height}`).join("") });

export const nowLine = (height) => svg("g", { class: "now", visibility: "hidden" }, svg("path", { d: `M0 0V${height}` }));

export function drawAxis({ ticks, x, unit }) {
  fill(
    byId("axis"),
    ticks.map((minute) => svg("text", { x: x(minute), y: 1.2 * unit }, clockAt(minute))),
    svg("g", { class: "now", visibility: "hidden" },
      svg("rect", { x: -1.5 * unit, y: 0.25 * unit, width: 3 * unit, height: 1.35 * unit, rx: 3 }),
      svg("text", { y: 1.2 * unit }, "now")),
  );
}

export function moveNow({ x, from, to, unit }, now) {
  for (const tick of byId("axis").querySelectorAll(":scope > text")) {
    const covered = now !== null && now >= from && now <= to && Math.abs(tick.getAttribute("x") - x(now)) < 2.8 * unit;
    tick.setAttribute("visibility", covered ? "hidden" : "visible");
  }
  for (const mark of document.querySelectorAll(".now")) {
    mark.setAttribute("visibility", now !== null && now >= from && now <= to ? "visible" : "hidden");
    mark.setAttribute("transform", `translate(${x(now ?? from)})`);
  }
}
