// What the feed lacks, and so what the plan on screen may have wrong.

import { inZone } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { capital, count } from "./words.js";

let drawn;

const entry = ({ severity, text, advice }) =>
  html("li", { class: severity }, html("p", {}, html("b", {}, `${capital(severity)}. `), text), html("p", { class: "quiet" }, advice));

export function drawWarnings(warnings) {
  const lines = warnings.map(({ severity, text, advice }) => ({ severity, text: inZone(text), advice }));
  // Drawing the same again would drop the selection of someone who is copying a flight or an offset.
  if (drawn === JSON.stringify(lines)) return;
  drawn = JSON.stringify(lines);
  byId("warnings").hidden = !lines.length;
  setText(byId("warning-count"), count(lines.length, "feed warning"));
  setText(byId("worst-warning"), lines[0]?.text ?? "");
  byId("warnings").className = lines[0]?.severity ?? "";
  fill(byId("warning-list"), lines.map(entry));
}
