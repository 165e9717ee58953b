// Times, held as minutes since the epoch and shown in the zone that the controller chose.

let format = formatIn("UTC");
let zone = "UTC";
let present = 0;
const shown = new Map();

function formatIn(timeZone) {
  return new Intl.DateTimeFormat("en-GB", { timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
}

// A zone that this browser does not know leaves the board in UTC, which `zoneName` then says.
export function useZone(name, step) {
  present = step ? minuteOf(step) : 0;
  if (name === zone) return;
  try {
    [format, zone] = [formatIn(name), name];
  } catch {
    [format, zone] = [formatIn("UTC"), "UTC"];
  }
  shown.clear();
}

export const zoneName = () => (zone === "UTC" ? "UTC" : "local");
export const minuteOf = (time) => Date.parse(time) / 60000;
export const timeOf = (minute) => new Date(minute * 60000).toISOString().replace(".000", "");

// Formatting is the slowest part of drawing a large bank, and most flights share their minutes.
export function clockAt(minute) {
  const whole = Math.floor(minute);
  if (shown.size > 5000) shown.clear();
  if (!shown.has(whole)) shown.set(whole, format.format(whole * 60000));
  return shown.get(whole);
}

export const clock = (time) => clockAt(minuteOf(time));

// The engine writes times in its sentences as 05:29Z. Beside local figures they would be misread.
export function inZone(text) {
  if (zone === "UTC" || !present) return text;
  return text.replace(/\b([01]\d|2[0-3]):([0-5]\d)Z\b/g, (_, hours, past) => {
    const ofDay = hours * 60 + Number(past);
    return clockAt(ofDay + Math.round((present - ofDay) / 1440) * 1440);
  });
}

// The minute closest to `near` at which the clock reads so. Searching copes with midnight and with clock changes.
export function readClock(text, near) {
  const match = /^([01]?\d|2[0-3])[:.]?([0-5]\d)$/.exec(text.trim());
  if (!match) return null;
  const wanted = `${match[1].padStart(2, "0")}:${match[2]}`;
  for (let away = 0; away <= 780; away++) {
    const found = [near + away, near - away].find((minute) => clockAt(minute) === wanted);
    if (found !== undefined) return found;
  }
  return null;
}

export function roundMinutes(from, to, every) {
  const minutes = [];
  for (let minute = Math.ceil(from); minute <= to; minute++) {
    const [hours, past] = clockAt(minute).split(":").map(Number);
    if ((hours * 60 + past) % every === 0) minutes.push(minute);
  }
  return minutes;
}

export const tickEvery = (pixelsPerMinute, room) =>
  [5, 10, 15, 30, 60, 120, 240].find((minutes) => minutes * pixelsPerMinute >= room) ?? 720;
