// The cost of each gate time, on which the controller picks one.

import { choiceAtHand } from "./choice.js";
import { clockAt, inZone, minuteOf, roundMinutes, tickEvery } from "./clock.js";
import { byId, fill, html, rem, setAttributes, svg } from "./dom.js";
import { count, dollars } from "./words.js";

const PARTS = { delay: "delay", fuel: "fuel", missed_connections: "missed connections", knock_on: "knock-on", bags: "bags" };
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -5, PageUp: 5, Home: -Infinity, End: Infinity };

let drawn = null;

export function drawChart({ leg, options, gate_time }, picked) {
  byId("choice").hidden = !options.length;
  const before = drawn?.leg === leg ? drawn : null;
  drawn = null;
  if (!options.length) return;
  const chart = byId("chart");
  const unit = rem();
  const minutes = options.map((option) => minuteOf(option.time));
  const costs = options.map((option) => option.cost);
  const decided = minuteOf(gate_time);
  const cursor = picked ?? decided;
  const planned = minutes.indexOf(decided);
  const choice = choiceAtHand(costs, planned);
  const { least, most } = choice;
  // The chart widens to a time that is typed, and does not narrow again under the pointer.
  const shown = options.slice(0, Math.max(choice.shown, minutes.indexOf(cursor) + 1, picked !== null && before ? before.shown : 0));
  const [first, last] = [minutes[0], minutes[shown.length - 1]];
  const [left, right, top, floor] = [4 * unit, chart.clientWidth - unit, 1.7 * unit, chart.clientHeight - 1.7 * unit];
  const pitch = (right - left) / (last - first + 1);
  const x = (minute) => left + (minute - first + 0.5) * pitch;
  const y = (cost) => floor - ((Math.min(cost, most) - least) / (most - least)) * (floor - top);
  const base = Math.max(least, 0);
  const within = (minute) => minute >= first && minute <= last;

  // Bars a pixel or two wide shimmer when there are gaps between them.
  const width = pitch > 6 ? pitch - 1 : pitch;

  const bar = ({ cost, left_behind, blocked }, place) => {
    const kind = `${left_behind ? "leaves" : "keeps"}${cost > most ? " clipped" : ""}`;
    const start = x(minutes[place]) - width / 2;
    return [
      svg("rect", { class: kind, x: start, y: Math.min(y(cost), y(base) - 1.5), width, height: Math.max(Math.abs(y(base) - y(cost)), 1.5) }),
      cost > most && svg("path", { class: "off-scale", d: `M${start} ${top}l${width / 2} ${-0.4 * unit}l${width / 2} ${0.4 * unit}z` }),
      blocked !== null && svg("rect", { class: "blocked", x: start, y: floor + 0.2 * unit, width, height: 0.2 * unit }),
    ];
  };
  // The two costs that are compared are written first, and the ends of the scale where there is room left.
  const levels = [[costs[planned], "planned"], [costs[choice.alternative], "alternative"], [base, "end"], [most, "end"]]
    .filter(([cost]) => cost !== undefined)
    .reduce((kept, level) => (kept.some(([cost]) => Math.abs(y(cost) - y(level[0])) < 0.9 * unit) ? kept : [...kept, level]), []);
  fill(
    chart,
    hatching(),
    svg("path", { class: "grid", d: `M${left} ${top}H${right}M${left} ${y(base)}H${right}` }),
    shown.map(bar),
    levels.map(([cost, kind]) => [
      kind !== "end" && svg("path", { class: `level ${kind}`, d: `M${left} ${y(cost)}H${right}` }),
      svg("text", { class: kind, x: left - 0.3 * unit, y: y(cost) + 0.3 * unit, "text-anchor": "end" }, dollars(cost)),
    ]),
    roundMinutes(first, last, tickEvery(pitch, 3.4 * unit)).map((minute) =>
      svg("text", { x: x(minute), y: floor + 1.4 * unit, "text-anchor": "middle" }, clockAt(minute))),
    within(cursor) && cursor !== decided && svg("path", { class: "cursor", d: `M${x(cursor)} ${top}V${floor}` }),
    within(decided) && svg("path", { class: "plan", d: `M${x(decided)} ${top - 0.4 * unit}V${floor}` }),
    within(decided) && svg("text", { class: "planned", x: Math.max(x(decided), left + unit), y: top - 0.7 * unit, "text-anchor": "middle" }, "plan"),
  );
  drawKey(options, shown, choice);

  const option = options[minutes.indexOf(cursor)];
  const [headline, rest] = option ? describe(option) : ["", "This time is off the chart. Preview it for its cost."];
  fill(byId("option"), html("b", {}, `${clockAt(cursor)} ${headline}`), " ", rest);
  setAttributes(chart, { "aria-valuemin": first, "aria-valuemax": minutes.at(-1), "aria-valuenow": cursor, "aria-valuetext": byId("option").textContent });
  drawn = { leg, minutes, shown: shown.length, cursor, x };
}

// Names only the marks that are drawn, and says what the scale leaves out.
function drawKey(options, shown, { least, most }) {
  const key = byId("chart-key");
  const [leaves, blocked] = [".leaves", ".blocked"].map((kind) => key.querySelector(kind));
  leaves.hidden = !shown.some((option) => option.left_behind);
  blocked.hidden = shown.every((option) => option.blocked === null);
  const dearest = Math.max(...options.map((option) => option.cost));
  const later = shown.length < options.length ? ` (times run to ${clockAt(minuteOf(options.at(-1).time))})` : "";
  fill(
    key,
    leaves,
    blocked,
    dearest > most && html("li", { class: "off-scale" }, `Off the scale, up to ${dollars(dearest)}${later}`),
    least > 0 && html("li", { class: "raised" }, `Bars start at ${dollars(least)}`),
  );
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
  const closest = (distance, among = drawn.minutes) => among.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  const point = (event) => {
    if (!drawn || event.buttons !== 1) return;
    const at = event.clientX - chart.getBoundingClientRect().left;
    pick(closest((minute) => Math.abs(drawn.x(minute) - at), drawn.minutes.slice(0, drawn.shown)));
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
