// One hold's card. Its buttons are built once, so that an update keeps the focus and cannot swallow a click.

import { clock, inZone, minuteOf } from "./clock.js";
import { fill, html, setText } from "./dom.js";
import { capital, count, designator, dollars, percent, signed, timeLeft } from "./words.js";

// Long enough for someone whose finger was already on its way to see that the card is not the one they read.
const SETTLE_MS = 1000;
const NUDGE_PIXELS = 10;
const URGENT_MINUTES = 2;
const SECONDS_SHOWN_MINUTES = 10;

export class Card {
  hold = null;
  // The answer that this page has sent, until the board shows it.
  sent = null;
  #now = null;
  #place = null;
  #settling = null;
  #parts;

  constructor(leg, reasons, { onAnswer, onOpen }) {
    const button = (attributes, label, key, accept, reason) => {
      const name = reason ? `${designator(leg)}: go on time, ${reason}` : `${label} ${designator(leg)}`;
      const node = html("button", { type: "button", "aria-label": name, "aria-keyshortcuts": key, ...attributes }, label, key && html("kbd", {}, key));
      node.addEventListener("click", () => onAnswer(this, accept, reason));
      return node;
    };
    const part = (tag, name, attributes) => html(tag, { class: name, ...attributes });
    const parts = (this.#parts = {
      title: part("button", "title", { type: "button", title: "Show why" }),
      tag: part("span", "tag"),
      left: part("span", "left", { role: "timer" }),
      change: part("p", "change"),
      waits: part("ul", "waits"),
      fate: part("p", "fate"),
      choices: html(
        "div",
        { class: "choices" },
        button({ class: "accept" }, "Accept", "A", true),
        button({ class: "go" }, "Go on time", "G", false),
        reasons.length > 0 && html("div", { class: "because" }, html("span", {}, "Go because:"), reasons.map((reason, place) => button({}, reason, place < 9 && String(place + 1), false, reason))),
      ),
    });
    parts.title.addEventListener("click", () => onOpen(leg));
    const top = html("div", { class: "top" }, html("h3", {}, parts.title), parts.tag, parts.left);
    this.node = html("li", { class: "card", tabindex: -1, "data-leg": leg }, top, parts.change, parts.waits, parts.fate, parts.choices);
  }

  get isOpen() {
    return !this.hold.answer && !this.sent && !this.#isLate;
  }

  get isSettled() {
    this.notePlace();
    return this.#settling === null;
  }

  get #isLate() {
    return this.#now !== null && this.#now >= minuteOf(this.hold.answer_by);
  }

  update(hold) {
    if (isAnotherQuestion(this.hold, hold)) this.unsettle();
    this.hold = hold;
    const { title, tag, change, waits } = this.#parts;
    setText(title, designator(hold.leg) + (hold.destination ? ` to ${hold.destination}` : ""));
    setText(tag, hold.answer ? capital(hold.answer.outcome) : hold.is_proposal ? "Proposed" : "Held");
    fill(
      change,
      html("span", {}, `${clock(hold.old_time)} → `, html("b", {}, clock(hold.new_time))),
      html("span", { class: "quiet" }, ` ${signed(minuteOf(hold.new_time) - minuteOf(hold.old_time))} min `),
      hold.gain !== null && html("b", { class: "gain", title: hold.gain_is_replanned ? "Expected, over the best plan without this hold" : "Expected, with every other flight as planned" }, `${hold.gain < 0 ? "costs" : "saves"} ${dollars(Math.abs(hold.gain))}`),
    );
    fill(waits, hold.waits_for.map(waitedFor));
    if (!hold.waits_for.length) fill(waits, html("li", {}, inZone(hold.text)));
    if (hold.gain !== null && !hold.gain_is_replanned && !hold.answer) waits.append(html("li", { class: "odds" }, "The saving takes every other flight as planned."));
    this.node.setAttribute("aria-label", question(hold));
  }

  draw(now) {
    this.#now = now;
    const { answer, answer_by, is_proposal } = this.hold;
    const { left, fate, choices } = this.#parts;
    const minutes = minuteOf(answer_by) - now;
    setText(left, answer || now === null ? "" : countdown(minutes));
    left.title = `Answer by ${clock(answer_by)}`;
    left.classList.toggle("urgent", minutes < URGENT_MINUTES);
    const waiting = this.sent ? `Sent: ${this.sent.accept ? "accept" : "go on time"}. Waiting for the worker.` : this.#isLate ? "The door has closed." : "";
    setText(fate, answer ? outcome(this.hold) : waiting);
    if (!this.isOpen && choices.contains(document.activeElement)) this.node.focus({ preventScroll: true });
    choices.hidden = !this.isOpen;
    this.node.dataset.state = answer?.outcome ?? (is_proposal ? "proposed" : "held");
  }

  notePlace() {
    if (!this.isOpen) return;
    const [before, { offsetLeft, offsetTop }] = [this.#place, this.#parts.choices];
    this.#place = [offsetLeft, offsetTop];
    if (!before || Math.hypot(offsetLeft - before[0], offsetTop - before[1]) > NUDGE_PIXELS) this.unsettle();
  }

  unsettle() {
    // `disabled` would drop the focus.
    const lock = (locked) => this.#parts.choices.querySelectorAll("button").forEach((button) => button.setAttribute("aria-disabled", locked));
    clearTimeout(this.#settling);
    lock(true);
    this.#settling = setTimeout(() => {
      this.#settling = null;
      lock(false);
    }, SETTLE_MS);
  }
}

export const isAnotherQuestion = (before, hold) => before?.id !== hold.id || before.new_time !== hold.new_time;

export const question = (hold) => `${hold.is_proposal ? "Proposed" : "Held"}: ${designator(hold.leg)}, ${clock(hold.old_time)} to ${clock(hold.new_time)}`;

export function outcome({ answer: { outcome, by, at, reason, pending }, new_time, stands }) {
  const who = by ? `${capital(outcome)} by ${by} at ${clock(at)}` : `Nobody answered by ${clock(at)}`;
  const isAgreed = ["accepted", "acknowledged"].includes(outcome);
  const result = stands ? `It waits until ${clock(new_time)} at the latest.` : isAgreed ? "That hold has ended." : "It goes without waiting.";
  return `${who}${reason ? ` (${reason})` : ""}. ${pending ? "Waiting for the worker." : result}`;
}

function countdown(minutes) {
  if (minutes <= 0) return "time is up";
  if (minutes >= SECONDS_SHOWN_MINUTES) return timeLeft(minutes);
  // Written out, since 4:32 beside the gate times would read as one of them.
  const seconds = Math.round(minutes * 60);
  return `${seconds >= 60 ? `${Math.floor(seconds / 60)} min ` : ""}${String(seconds % 60).padStart(2, "0")} s left`;
}

function waitedFor({ leg, passengers, bags, boarded, walking, on_blocks, has_arrived, odds, odds_otherwise }) {
  const who = [passengers && count(passengers, "passenger"), bags && count(bags, "bag")].filter(Boolean).join(", ");
  const scans = boarded !== null && passengers > 0 && (boarded < passengers ? `${boarded} on board, ${walking} walking` : "all on board");
  const where = (has_arrived || boarded ? scans : null) || (on_blocks && (has_arrived ? `in at ${clock(on_blocks)}` : `due ${clock(on_blocks)}, not reported in`));
  const chance = odds !== null && [html("b", {}, percent(odds)), " likely to make it", odds_otherwise !== null && `, ${percent(odds_otherwise)} without the hold`];
  return html("li", {}, html("p", {}, html("b", {}, who), ` off ${designator(leg)}`, where && `: ${where}`), chance && html("p", { class: "odds" }, chance));
}
