// The shapes of the timeline, and their key. Each state has a shape or a dash of its own as well as a colour.

import { byId, fill, html, rem, svg } from "./dom.js";
import { CONNECTION_STATES } from "./words.js";

export const scheduledMark = (x, y, r) => svg("path", { class: "scheduled", d: `M${x} ${y - 1.2 * r}v${2.4 * r}` });

export const estimatedMark = (x, y, r) =>
  svg("path", { class: "estimated", d: `M${x - r} ${y}l${r} ${-r}l${r} ${r}l${-r} ${r}z` });

const MARKS = { reported: "flown", planned: "provisional" };

// A square is solid only if the time was reported.
export const markOf = ({ state, time_source }) => (state === "cancelled" ? state : (MARKS[time_source] ?? time_source));

export function gateMark(state, x, y, r) {
  if (state === "estimated") return estimatedMark(x, y, r);
  if (state === "presumed") return svg("rect", { class: "estimated", x: x - 0.8 * r, y: y - 0.8 * r, width: 1.6 * r, height: 1.6 * r });
  const kind = { class: `gate ${state}` };
  if (state === "cancelled") return svg("path", { ...kind, d: `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}` });
  if (state === "flown") return svg("rect", { ...kind, x: x - 0.8 * r, y: y - 0.8 * r, width: 1.6 * r, height: 1.6 * r });
  return svg("circle", { ...kind, cx: x, cy: y, r });
}

export function linkSample(state) {
  const unit = rem();
  const line = svg("path", { class: `link ${state}`, d: `M0 ${unit / 2}h${2 * unit}` });
  return svg("svg", { class: "line-sample", "aria-hidden": "true" }, line);
}

export function drawLegend() {
  const [middle, r] = [rem() / 2, 0.3 * rem()];
  const entry = (mark, name) => html("li", {}, svg("svg", { "aria-hidden": "true" }, mark), name);
  fill(
    byId("legend"),
    entry(scheduledMark(middle, middle, r), "Scheduled"),
    entry(estimatedMark(middle, middle, r), "Estimated"),
    entry(gateMark("provisional", middle, middle, r), "Planned"),
    entry(gateMark("fixed", middle, middle, r), "Fixed"),
    entry(gateMark("flown", middle, middle, r), "Reported"),
    entry(gateMark("presumed", middle, middle, r), "Presumed"),
    Object.entries(CONNECTION_STATES).map(([state, name]) => html("li", {}, linkSample(state), name)),
  );
}
