// The cost of each gate time, on which the controller picks one.

import { clockAt, inZone, minuteOf, roundMinutes, tickEvery } from "./clock.js";
import { byId, fill, html, rem, setAttributes, svg } from "./dom.js";
import { count, dollars } from "./words.js";

const PARTS = { delay: "delay", fuel: "fuel", missed_connections: "missed connections", knock_on: "knock-on", bags: "bags" };
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -5, PageUp: 5, Home: -Infinity, End: Infinity };

let drawn = null;

export function drawChart({ options, gate_time }, picked) {
  byId("choice").hidden = !options.length;
  drawn = null;
  if (!options.length) return;
  const chart = byId("chart");
  const unit = rem();
  const minutes = options.map((option) => minuteOf(option.time));
  const [first, last, decided] = [minutes[0], minutes.at(-1), minuteOf(gate_time)];
  const [left, right, top, floor] = [3.8 * unit, chart.clientWidth - unit, 1.3 * unit, chart.clientHeight - 1.7 * unit];
  const pitch = (right - left) / (last - first + 1);
  const x = (minute) => left + (minute - first + 0.5) * pitch;
  const costs = options.map((option) => option.cost);
  const [least, most] = [Math.min(0, ...costs), Math.max(1, ...costs)];
  const y = (cost) => floor - ((cost - least) / (most - least)) * (floor - top);
  const cursor = picked ?? decided;
  const within = (minute) => minute >= first && minute <= last;

  // Bars a pixel or two wide shimmer when there are gaps between them.
  const width = pitch > 6 ? pitch - 1 : pitch;

  const bar = ({ cost, left_behind, blocked }, place) => {
    const kind = left_behind ? "leaves" : "keeps";
    const start = x(minutes[place]) - width / 2;
    return [
      svg("rect", { class: kind, x: start, y: Math.min(y(cost), y(0) - 1.5), width, height: Math.max(Math.abs(y(0) - y(cost)), 1.5) }),
      blocked !== null && svg("rect", { class: "blocked", x: start, y: floor + 0.2 * unit, width, height: 0.2 * unit }),
    ];
  };
  fill(
    chart,
    hatching(),
    svg("path", { class: "grid", d: `M${left} ${top}H${right}M${left} ${y(0)}H${right}` }),
    [most, 0].map((cost) => svg("text", { x: left - 0.3 * unit, y: y(cost) + 0.3 * unit, "text-anchor": "end" }, dollars(cost))),
    options.map(bar),
    roundMinutes(first, last, tickEvery(pitch, 3.4 * unit)).map((minute) =>
      svg("text", { x: x(minute), y: floor + 1.4 * unit, "text-anchor": "middle" }, clockAt(minute))),
    within(cursor) && cursor !== decided && svg("path", { class: "cursor", d: `M${x(cursor)} ${top}V${floor}` }),
    within(decided) && svg("path", { class: "plan", d: `M${x(decided)} ${top}V${floor}` }),
    within(decided) && svg("text", { x: Math.max(x(decided), left + unit), y: top - 0.3 * unit, "text-anchor": "middle" }, "plan"),
  );

  const option = options[minutes.indexOf(cursor)];
  const [headline, rest] = option ? describe(option) : ["", "This time is off the chart. Preview it for its cost."];
  fill(byId("option"), html("b", {}, `${clockAt(cursor)} ${headline}`), " ", rest);
  setAttributes(chart, { "aria-valuemin": first, "aria-valuemax": last, "aria-valuenow": cursor, "aria-valuetext": byId("option").textContent });
  drawn = { minutes, cursor, x };
}

const hatching = () => svg(
  "pattern",
  { id: "hatching", width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
  svg("rect", { width: 5, height: 5 }),
  svg("path", { d: "M1 0V5" }),
);

function describe(option) {
  const parts = Object.entries(PARTS).filter(([part]) => Math.round(option[part])).map(([part, name]) => `${name} ${dollars(option[part])}`);
  const rest = [
    parts.length && `(${parts.join(", ")}).`,
    option.left_behind && `Leaves ${count(option.left_behind, "passenger")} behind.`,
    option.bags_left_behind && `Leaves ${count(option.bags_left_behind, "bag")} behind.`,
    option.blocked && `In the way: ${inZone(option.blocked)}.`,
  ];
  return [`costs ${dollars(option.cost)}`, rest.filter(Boolean).join(" ")];
}

export function onChartPick(pick) {
  const chart = byId("chart");
  const closest = (distance) => drawn.minutes.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  const point = (event) => {
    if (!drawn || event.buttons !== 1) return;
    const at = event.clientX - chart.getBoundingClientRect().left;
    pick(closest((minute) => Math.abs(drawn.x(minute) - at)));
  };
  chart.addEventListener("pointerdown", (event) => {
    chart.setPointerCapture(event.pointerId);
    point(event);
  });
  chart.addEventListener("pointermove", (event) => chart.hasPointerCapture(event.pointerId) && point(event));
  chart.addEventListener("keydown", (event) => {
    if (!drawn || !(event.key in KEY_STEPS)) return;
    event.preventDefault();
    const place = drawn.minutes.indexOf(closest((minute) => Math.abs(minute - drawn.cursor))) + KEY_STEPS[event.key];
    pick(drawn.minutes[Math.min(Math.max(place, 0), drawn.minutes.length - 1)]);
  });
}
