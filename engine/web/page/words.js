// How figures and names are written.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

export const CONNECTION_STATES = { lost: "Lost", saved: "Saved", at_risk: "At risk", safe: "Safe" };
// Until the departure has left.
const FORECASTS = { lost: "Likely lost", saved: "To be saved" };

export const number = (value) => WHOLE.format(value);
export const dollars = (value) => `${value <= -0.5 ? "−" : ""}$${number(Math.abs(value))}`;
export const signed = (value) => `${value < 0 ? "−" : value > 0 ? "+" : ""}${Math.abs(value)}`;
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const designator = (leg) => leg.split("/")[0];
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

// An escort is worth naming only while the connection holds.
export const connectionState = ({ state, escorted, expected }) =>
  escorted && state !== "lost" ? "Escorted" : (expected && FORECASTS[state]) || CONNECTION_STATES[state];

// What kind of time a flight's gate time is.
export function stateOf({ state, overdue, time_source }) {
  if (state === "cancelled") return state;
  return overdue ? "overdue" : time_source === "estimated" ? "expected" : time_source;
}

// Only what is known is called certain.
export const percent = (odds) => (odds > 0.99 && odds < 1 ? ">99%" : odds > 0 && odds < 0.01 ? "<1%" : `${Math.round(100 * odds)}%`);

export function timeLeft(minutes) {
  if (minutes < 0) return "passed";
  if (minutes < 1) return "now";
  const whole = Math.floor(minutes);
  return whole < 60 ? `${whole} min left` : `${Math.floor(whole / 60)} h ${whole % 60 ? `${whole % 60} min ` : ""}left`;
}
