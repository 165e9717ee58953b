// The timeline: arrivals above, departures below, and connections from one to the other.

import { gridLines, nowLine } from "./axis.js";
import { clock, minuteOf } from "./clock.js";
import { byId, fill, setText, svg, textWidths } from "./dom.js";
import { inOrder, redraw } from "./focus.js";
import { route, staircase } from "./lines.js";
import { estimatedMark, gateMark, markOf, scheduledMark } from "./marks.js";
import { pack } from "./rows.js";
import { connectionState, count, designator, number, percent, signed, stateOf } from "./words.js";

// More lines than this hide the flights under them.
const MOST_LINES = 40;
const ROOMY_FLIGHTS = 50;
const LABEL_REM = 0.82;

let rowOf = new Map();

export const forgetRows = () => rowOf.clear();

export function drawBank(board, { flights, partners }, selected, scale) {
  const { unit, width } = scale;
  const held = new Set(board.attention.filter((item) => item.kind === "hold").map((item) => item.leg));
  const roomy = flights.length <= (ROOMY_FLIGHTS * width) / (50 * unit);
  const widthOf = textWidths(LABEL_REM * unit);
  const boxes = flights.map((flight) => boxOf(flight, scale, widthOf, held.has(flight.leg), roomy));
  const boxOfLeg = new Map(boxes.map((box) => [box.leg, box]));
  const { lines, of } = linesToDraw(board.connections, boxOfLeg, selected);
  // Rows go by the lines that are drawn with nothing selected, so that a click moves no flight.
  const linked = new Set(linesToDraw(board.connections, boxOfLeg, null).lines.flatMap((line) => [line.inbound, line.outbound]));
  const inLane = (arrival, hasLine) => boxes.filter((box) => box.flight.arrival === arrival && linked.has(box.leg) === hasLine);
  const packed = [true, false].map((arrival) => pack(inLane(arrival, false), rowOf));
  rowOf = new Map(packed.flatMap((rows) => rows.flatMap((row, place) => row.map((box) => [box.leg, place]))));
  const lanes = [[...packed[0], ...staircase(inLane(true, true), true).reverse()], [...staircase(inLane(false, true), false), ...packed[1]]];

  const room = byId("bank-scroll").clientHeight;
  const [heading, leastBand] = [1.7 * unit, Math.min(Math.max(room / 10, 2.6 * unit), 5 * unit)];
  const rowCount = lanes[0].length + lanes[1].length;
  const margins = heading + leastBand + unit / 2;
  const pitch = Math.min(Math.max((room - margins) / rowCount, 1.15 * unit), 2.2 * unit);
  const height = Math.max(room, margins + rowCount * pitch);
  const spare = height - margins - rowCount * pitch;
  const band = { top: heading + lanes[0].length * pitch };
  band.bottom = band.top + leastBand + spare / 2;
  const divide = band.bottom - heading;
  lanes.forEach((rows, lane) => rows.forEach((row, place) => row.forEach((box) => {
    box.y = lane * divide + heading + (place + 0.5) * pitch;
    Object.assign(box.label, { top: box.y - 0.57 * unit, bottom: box.y + 0.57 * unit });
  })));
  const labels = lanes.flat(2).map((box) => box.label);

  const drawing = byId("bank");
  drawing.setAttribute("height", Math.floor(height));
  drawing.classList.toggle("focused", boxOfLeg.has(selected));
  redraw(drawing, () => fill(
    drawing,
    svg("rect", { class: "departures", y: divide, width, height: height - divide }),
    gridLines(scale, height),
    svg("text", { class: "lane", x: 0.8 * unit, y: 1.3 * unit }, "Arrivals"),
    svg("text", { class: "lane", x: 0.8 * unit, y: divide + 1.3 * unit }, "Departures"),
    nowLine(height),
    lines.map((line) => link(line, boxOfLeg, selected, band, labels)),
    boxes.map((box) => flightMark(box, unit, pitch, selected, partners)),
    !flights.length && svg("text", { class: "none", x: width / 2, y: divide / 2 }, board.flights.length ? "No flight matches." : "No flights in the window."),
  ));

  const some = flights.length < board.flights.length ? `${number(flights.length)} of ` : "";
  const capped = lines.length < of ? ` · ${lines.length} of ${number(of)} lines` : "";
  setText(byId("bank-count"), some + count(board.flights.length, "flight") + capped);
}

export function revealSelected() {
  const pane = byId("bank-scroll");
  const mark = pane.querySelector("[aria-current]");
  const fromMiddle = mark ? mark.dataset.y - pane.scrollTop - pane.clientHeight / 2 : 0;
  if (Math.abs(fromMiddle) > 0.45 * pane.clientHeight) pane.scrollTop += fromMiddle;
}

function boxOf(flight, { x, from, to, unit, width }, widthOf, held, roomy) {
  const [scheduled, estimated, gate] = [flight.scheduled, flight.estimated, flight.gate_time].map(minuteOf);
  const flag = flight.state === "cancelled" ? "cancelled" : flight.overdue ? "overdue" : flight.pinned_by !== null ? "pin" : held ? "hold" : "";
  const late = gate - scheduled;
  const detail = [roomy && flight.station, late && (roomy || flag || Math.abs(late) >= 15) && signed(late)].filter(Boolean).join(" ");
  const name = designator(flight.leg);
  const labelWidth = widthOf([name, detail, flag].filter(Boolean).join(" ")) + (flag ? 0.7 : 0.4) * unit;
  const marks = { scheduled: x(scheduled), estimated: x(estimated), gate: x(gate) };
  const [first, last] = [Math.min(...Object.values(marks)), Math.max(...Object.values(marks))];
  const gap = 0.55 * unit;
  // Labels go on the side that connections do not use, unless the edge is in the way.
  const before = flight.arrival ? first - gap - labelWidth >= 0 : last + gap + labelWidth > width;
  const [left, right] = [first - gap - (before ? labelWidth : 0), last + gap + (before ? 0 : labelWidth)];
  const labelAt = before ? first - gap : last + gap;
  const label = before ? { left, right: labelAt + 0.15 * unit } : { left: labelAt - 0.15 * unit, right };
  // A time beyond the scale has only its line to the edge, as a mark there would give a wrong time.
  const apart = (minute) => minute !== gate && minute >= from && minute <= to;
  const has = { scheduled: apart(scheduled), estimated: apart(estimated) && estimated !== scheduled };
  return { flight, leg: flight.leg, name, detail, flag, marks, has, first, last, before, labelAt, label, left, right };
}

function linesToDraw(connections, boxOfLeg, selected) {
  const own = [];
  const others = [];
  for (const connection of connections) {
    if (!boxOfLeg.has(connection.inbound) || !boxOfLeg.has(connection.outbound)) continue;
    if (connection.inbound === selected || connection.outbound === selected) own.push(connection);
    else if (connection.state !== "safe" || connection.escorted) others.push(connection);
  }
  others.sort((a, b) => (a.state === "at_risk") - (b.state === "at_risk") || b.passengers - a.passengers);
  own.sort((a, b) => (b.state === "safe") - (a.state === "safe"));
  return { lines: [...others.slice(0, MOST_LINES), ...own], of: others.length + own.length };
}

function link({ inbound, outbound, passengers, slack, state, odds, boarded, escorted, assisted, expected }, boxOfLeg, selected, band, labels) {
  const [from, to] = [boxOfLeg.get(inbound), boxOfLeg.get(outbound)];
  const d = route(from, to, band, labels);
  const words = [
    `${connectionState({ state, escorted, expected })}: ${count(passengers, "passenger")}, ${from.name} to ${to.name}, slack ${signed(slack)} min`,
    odds !== null && `${percent(odds)} likely`,
    assisted && `${assisted} needing assistance`,
    boarded !== null && `${boarded} on board`,
  ].filter(Boolean).join(", ");
  return svg("path", { class: `link ${state}${inbound === selected || outbound === selected ? " near" : ""}`, d }, svg("title", {}, words));
}

function flightMark(box, unit, pitch, selected, partners) {
  const { flight, leg, name, detail, flag, marks, has, first, last, before, labelAt, label, left, right, y } = box;
  const r = 0.3 * unit;
  const height = Math.min(pitch, 1.5 * unit);
  const words = [
    `${name} ${flight.arrival ? "from" : "to"} ${flight.station}`,
    `scheduled ${clock(flight.scheduled)}`,
    `estimated ${clock(flight.estimated)}`,
    `${stateOf(flight)} ${clock(flight.gate_time)}`,
    flag !== stateOf(flight) && flag,
  ].filter(Boolean).join(", ");
  const classes = ["flight", flight.state, flag, !flight.arrival && "departure", !flight.own && "other", partners.has(leg) && "near"].filter(Boolean).join(" ");
  return svg(
    "g",
    { class: classes, role: "button", tabindex: -1, "aria-current": leg === selected && "true", "data-key": leg, "data-leg": leg, "data-x": marks.gate, "data-y": y },
    svg("title", {}, words),
    svg("rect", { class: "backing", x: label.left, y: label.top, width: label.right - label.left, height: label.bottom - label.top }),
    svg("rect", { class: "box", x: left, y: y - height / 2, width: right - left, height, rx: 3 }),
    last > first && svg("path", { class: "span", d: `M${first} ${y}H${last}` }),
    has.scheduled && scheduledMark(marks.scheduled, y, r),
    has.estimated && estimatedMark(marks.estimated, y, r),
    gateMark(markOf(flight), marks.gate, y, r),
    svg("text", { x: labelAt, y: y + 0.29 * unit, "text-anchor": before ? "end" : "start" },
      name,
      detail && svg("tspan", { class: "detail" }, ` ${detail}`),
      flag && svg("tspan", { class: "flag" }, ` ${flag}`)),
  );
}

// Left and right go by gate time; up and down go to the closest flight in the next row.
export function nextFlight(items, item, key) {
  const way = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (!way) return inOrder(items, item, key);
  const along = (other) => way * (other.dataset.y - item.dataset.y);
  const across = (other) => Math.abs(other.dataset.x - item.dataset.x);
  return items.filter((other) => along(other) > 0).sort((a, b) => along(a) - along(b) || across(a) - across(b))[0];
}
