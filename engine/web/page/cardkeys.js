// The keys that answer the marked card.

import { preference } from "./alerts.js";

// Someone who types "ADD" or "KQ168", thinking that the search box has the focus, must not hold or send a flight.
const ALONE_MS = 350;

// `aim` is told the key as it goes down, and gives what to do if no other follows it.
export function onCardKey(aim) {
  const enabled = preference("card-keys", true);
  let [last, waiting] = [-Infinity, null];
  document.addEventListener("keydown", (event) => {
    if (!enabled.checked || event.key?.length !== 1 || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.target.matches("input:not([type=checkbox]), select") || document.querySelector("dialog[open]")) return;
    const isAlone = !event.repeat && event.timeStamp - last > ALONE_MS;
    const action = event.repeat ? null : aim(event.key.toUpperCase(), isAlone);
    clearTimeout(waiting);
    last = event.timeStamp;
    if (action) waiting = setTimeout(action, ALONE_MS);
  });
}
