// The hub, its clock, the day's totals and the stale banner.

import { clock, clockAt, inZone, zoneName } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { dollars, number } from "./words.js";

export function showHubs(hubs, hub) {
  document.title = `${hub} · hubhold board`;
  byId("hub").textContent = hub;
  const menu = fill(byId("hubs"), hubs.map((name) => html("option", { selected: name === hub && "" }, name)));
  menu.hidden = hubs.length < 2;
  menu.addEventListener("change", () => (location.search = new URLSearchParams({ hub: menu.value })));
}

export function drawHeader(board) {
  const { cost, misconnected } = board;
  const total = (name, value, kind) => html("div", { class: kind }, html("dt", {}, name), html("dd", {}, value));
  // Those whose flights have yet to leave stand apart from the count.
  const counted = (value, more) => [number(value), more > 0 && html("span", { class: "quiet expected" }, ` +${number(more)} expected`)];
  fill(
    byId("totals"),
    board.shadow
      ? total("Orders would save", number(board.saved_expected), "saved")
      : total("Passengers saved today", counted(board.saved, board.saved_expected), "saved"),
    total("Misconnected today", counted(misconnected.economy + misconnected.business, board.misconnected_expected)),
    total("Cost so far", dollars(cost.total)),
    total("Fuel", dollars(cost.fuel), "part"),
    total("Delay", dollars(cost.delay), "part"),
    total("Missed", dollars(cost.missed_connections), "part"),
    Boolean(cost.escorts) && total("Escorts", dollars(cost.escorts), "part"),
    Boolean(cost.bags) && total("Bags", dollars(cost.bags), "part"),
  );
  const asOf = board.step ? `Plan as of ${clock(board.step)} ${zoneName()}` : "No plan yet";
  setText(byId("as-of"), `${asOf} · a step every ${board.step_minutes} min${board.reacts ? ", and on news" : ""}`);
  byId("shadow").hidden = !board.shadow;
  setText(byId("note"), board.note ?? "");
  byId("local").disabled = !board.timezone;
  byId("local").title = board.timezone ?? "The hub file names no time zone.";
  byId("local").setAttribute("aria-pressed", zoneName() !== "UTC");
  byId("utc").setAttribute("aria-pressed", zoneName() === "UTC");
}

export function drawClock(now) {
  setText(byId("clock"), now === null ? "--:--" : clockAt(now));
}

export function showStale(cause, board) {
  const age = board?.step ? ` What you see is the plan as of ${clock(board.step)} ${zoneName()}.` : "";
  byId("stale").hidden = !cause;
  setText(byId("stale"), cause ? `Not live. ${inZone(cause)}${age}` : "");
  document.body.classList.toggle("stale", Boolean(cause));
}
