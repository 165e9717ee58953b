// Which flights and attention entries are shown.

export function narrow(board, { search, show, selected }) {
  const terms = search.toUpperCase().split(/[\s,]+/).filter(Boolean).map(bare);
  const matches = (...names) => !terms.length || names.some((name) => name && terms.some((term) => bare(name).includes(term)));
  const found = board.flights.filter((f) => matches(f.leg.split("/")[0], f.station, f.tail, f.aircraft_type));
  const foundLegs = new Set(found.map((flight) => flight.leg));

  const partners = new Set([selected]);
  for (const { inbound, outbound } of board.connections) {
    if (inbound === selected) partners.add(outbound);
    if (outbound === selected) partners.add(inbound);
  }
  const pressing = new Set(board.attention.map((item) => item.leg));
  for (const { inbound, outbound, state } of board.connections) {
    if (state !== "safe" && pressing.has(outbound)) pressing.add(inbound);
  }
  // A search looks through every flight, or one that is there could seem not to be.
  const wanted = (leg) => ({ attention: terms.length > 0 || pressing.has(leg), connected: !selected || partners.has(leg) })[show] ?? true;

  const warnings = board.warnings.filter(({ text }) => matches(text)).map((warning) => ({ ...warning, kind: "warning" }));
  const entries = board.attention.filter(({ leg }) => foundLegs.has(leg) || matches(leg.split("/")[0]));

  return {
    found,
    // The selected flight's partners stay, or its connections would lead nowhere.
    flights: board.flights.filter(({ leg }) => partners.has(leg) || (foundLegs.has(leg) && wanted(leg))),
    // A grave warning puts everything under it in doubt. The others have no time by which to act.
    attention: [...warnings.filter(isGrave), ...entries, ...warnings.filter((warning) => !isGrave(warning))],
    partners,
  };
}

const isGrave = ({ severity }) => severity === "grave";

// Registrations are written with and without their hyphen.
const bare = (name) => name.toUpperCase().replaceAll("-", "");
