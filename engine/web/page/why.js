// The selected flight: its times, the sentence, the reasons and its connections.

import { clock, inZone } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { linkSample } from "./marks.js";
import { capital, CONNECTION_STATES, connectionState, count, designator, number, percent, signed, stateOf } from "./words.js";

export function drawFacts(leg, flight) {
  byId("flight").hidden = byId("close").hidden = !leg;
  byId("no-flight").hidden = Boolean(leg);
  const route = flight ? ` ${flight.arrival ? "from" : "to"} ${flight.station}` : "";
  setText(byId("flight-title"), leg ? designator(leg) + route : "Flight");
  if (!flight) return void fill(byId("facts"), html("p", { class: "quiet" }, "This flight is outside the window."));
  const about = [
    flight.tail,
    flight.aircraft_type,
    count(flight.passengers, "passenger") + (flight.connecting ? ` (${number(flight.connecting)} connecting)` : ""),
    flight.runway && `runway ${flight.runway}`,
    !flight.own && "another carrier",
    flight.revision && `revision ${flight.revision}`,
  ];
  const time = (name, value) => html("div", {}, html("dt", {}, name), html("dd", {}, clock(value)));
  const times = [
    time("Scheduled", flight.scheduled),
    time("Estimated", flight.estimated),
    flight.requested && time("Requested", flight.requested),
    flight.runway_reported && time(flight.arrival ? "Landed" : "Took off", flight.runway_reported),
    flight.state === "cancelled" ? html("div", {}, html("dt", {}, "Status"), html("dd", {}, "Cancelled")) : time(capital(stateOf(flight)), flight.gate_time),
  ];
  fill(
    byId("facts"),
    html("p", { class: "quiet" }, about.filter(Boolean).join(" · ")),
    html("dl", { class: "times" }, times),
    flight.time_source === "presumed" && html("p", { class: "quiet" }, `No actual ${flight.arrival ? "on" : "off"}-block time has been reported.`),
    flight.pinned_by !== null && html("p", { class: "pinned" }, `Pinned by ${flight.pinned_by}`),
  );
}

export function drawExplanation(explanation, problem) {
  setText(byId("sentence"), inZone(explanation?.sentence ?? problem ?? "Working it out…"));
  setText(byId("takes-as-fixed"), inZone(explanation?.takes_as_fixed ?? ""));
  if (!explanation) return void ["reasons", "connections"].forEach((id) => fill(byId(id)));
  const { leg, reasons, breaches, connections, rebooked, without_flight, sentence, escorts, bags_at_risk, partner_rebookings } = explanation;
  const texts = (items) => items.map((item) => item.text);
  const assisted = connections.filter((each) => each.assisted).map((each) => `${count(each.assisted, "passenger")} ${otherEnd(leg, each)}`);
  fill(
    byId("reasons"),
    titledList("Breaches", texts(breaches)),
    titledList("Reasons", texts(reasons).filter((text) => text !== sentence)),
    titledList("Escorts", texts(escorts)),
    titledList("Bags at risk", texts(bags_at_risk)),
    titledList("Needing assistance", assisted),
    titledList("Rebooked", rebooked.map(seats)),
    titledList("Still without a flight", without_flight ? [`${count(without_flight, "passenger")}: no flight with seats is known`] : []),
    titledList("Fees to partners", texts(partner_rebookings)),
  );
  fill(byId("connections"), connections.length > 0 && [html("h3", {}, "Connections"), connectionTable(leg, connections)]);
}

export const titledList = (title, lines, kind) =>
  lines.length > 0 && [html("h3", {}, title), html("ul", { class: kind }, lines.map((line) => html("li", {}, inZone(line))))];

const otherEnd = (leg, { inbound, outbound }) => (inbound === leg ? `to ${designator(outbound)}` : `from ${designator(inbound)}`);

function seats({ economy, business, downgraded, leg }) {
  const where = `onto ${designator(leg)} of ${leg.split("/")[1]}`;
  return `${count(economy + business, "passenger")} ${where}${downgraded ? `, ${downgraded} downgraded` : ""}`;
}

function connectionTable(leg, connections) {
  const order = Object.keys(CONNECTION_STATES);
  const sorted = connections.toSorted((a, b) => order.indexOf(a.state) - order.indexOf(b.state) || a.slack - b.slack);
  const [hasOdds, hasScans] = ["odds", "boarded"].map((field) => connections.some((each) => each[field] !== null));
  const row = ({ inbound, outbound, passengers, slack, state, odds, boarded, escorted, expected }) => html("tr", {},
    html("td", {}, linkSample(state), connectionState({ state, escorted, expected })),
    html("td", {}, otherEnd(leg, { inbound, outbound })),
    html("td", {}, hasScans ? `${boarded ?? 0} of ${passengers}` : String(passengers)),
    html("td", {}, `${signed(slack)} min`),
    hasOdds && html("td", {}, odds === null ? "" : percent(odds)));
  const head = html("tr", {}, ["State", "Flight", hasScans ? "On board" : "Passengers", "Slack", hasOdds && "Odds"].filter(Boolean).map((name) => html("th", { scope: "col" }, name)));
  return html("table", {}, html("thead", {}, head), html("tbody", {}, sorted.map(row)));
}
