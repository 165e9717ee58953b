// Runway, taxiway and bay use against capacity, on the bank's time scale.

import { gridLines, nowLine } from "./axis.js";
import { clock, minuteOf } from "./clock.js";
import { byId, fill, svg } from "./dom.js";

const STRIPS = [
  { name: "Runway", used: "movements", limit: "runway_capacity", what: "movements in 5 min" },
  { name: "Taxiway", used: "taxiing", limit: "taxiway_capacity", what: "aircraft taxiing" },
  { name: "Bays", used: "parked", limit: "bays", what: "aircraft parked" },
];

export function drawUse(use, scale) {
  const drawing = byId("use");
  const height = drawing.clientHeight;
  // Movements are whole: a runway that averages 2.5 in five minutes takes 3 in every other five.
  const shown = use.map((slot) => ({ ...slot, runway_capacity: Math.ceil(slot.runway_capacity) }));
  const pitch = height / STRIPS.length;
  const strips = shown.length ? STRIPS.map((kind, place) => strip(kind, shown, scale, place * pitch, pitch)) : [];
  fill(drawing, gridLines(scale, height), strips, nowLine(height));
}

function strip({ name, used, limit, what }, use, { x, unit }, top, height) {
  const most = Math.max(1, ...use.flatMap((slot) => [slot[used], slot[limit]]));
  const floor = top + height - 0.2 * unit;
  const y = (value) => floor - (value / most) * (height - 0.8 * unit);
  const share = (slot) => slot[used] / Math.max(slot[limit], 0.01);
  const peak = use.reduce((a, b) => (share(b) > share(a) ? b : a));
  const ratio = (slot) => `${slot[used]}/${slot[limit]}`;
  const edges = (slot) => [x(minuteOf(slot.start)), x(minuteOf(slot.start) + 5)];
  const bar = (slot) => {
    const [left, right] = edges(slot);
    const over = slot[used] > slot[limit];
    const box = { x: left + 1, y: y(slot[used]), width: Math.max(right - left - 2, 1), height: floor - y(slot[used]) };
    return [
      svg("rect", { class: over ? "over" : "used", ...box }, svg("title", {}, `${clock(slot.start)}: ${ratio(slot)} ${what}`)),
      over && svg("text", { class: "excess", x: (left + right) / 2, y: floor - 2 }, "!"),
    ];
  };
  const capacity = use.map((slot, place) => `${place ? "L" : "M"}${edges(slot)[0]} ${y(slot[limit])}H${edges(slot)[1]}`);
  return svg(
    "g",
    { role: "img", "aria-label": `${name}: at its tightest ${ratio(peak)} ${what}, at ${clock(peak.start)}` },
    svg("text", { class: "name", x: 0.8 * unit, y: floor - 1.1 * unit }, name),
    svg("text", { x: 0.8 * unit, y: floor - 0.1 * unit }, `peak ${ratio(peak)}`),
    use.map(bar),
    svg("path", { class: "capacity", d: capacity.join("") }),
  );
}
