// The holds to answer, at the top of the page: their order, which one the keys act on, and sending an answer.

import { Alerts } from "./alerts.js";
import { Unanswered } from "./api.js";
import { Card, isAnotherQuestion, outcome, question } from "./card.js";
import { onCardKey } from "./cardkeys.js";
import { inZone, minuteOf } from "./clock.js";
import { byId, setText } from "./dom.js";
import { controllerName } from "./name.js";
import { designator } from "./words.js";

// An answered card keeps its place for this long, so that the answer is seen where the question was.
const LINGER_MS = 5000;
const CONFIRM_MS = 20000;

export class Cards {
  #api;
  #onOpen;
  #alerts = new Alerts((cause) => this.#complain(cause));
  #cards = new Map();
  #answeredAt = new WeakMap();
  #marked = null;
  #board = null;
  #now = null;

  constructor(api, onOpen) {
    [this.#api, this.#onOpen] = [api, onOpen];
    onCardKey((key, isAlone) => this.#aim(key, isAlone));
    byId("cards").addEventListener("focusin", ({ target }) => {
      const card = this.#cards.get(target.closest(".card")?.dataset.leg);
      if (card?.isOpen) this.#mark(card);
    });
    byId("cards-dismiss").addEventListener("click", () => this.#complain(""));
  }

  update(board, selected) {
    // A flight has one card: the question that is open, or else its last answer.
    const holds = new Map([...board.cards].sort((a, b) => answerMinute(a) - answerMinute(b) || 0).map((hold) => [hold.leg, hold]));
    const [news, calls] = [[], new Map()];
    for (const [leg, card] of this.#cards) {
      if (holds.has(leg)) continue;
      if (!card.hold.answer) news.push(`${designator(leg)} no longer needs an answer.`);
      if (card.node.contains(document.activeElement)) byId("cards-title").focus({ preventScroll: true });
      card.node.remove();
      this.#cards.delete(leg);
      this.#alerts.withdraw(leg);
    }
    for (const [leg, hold] of holds) {
      if (!this.#cards.has(leg)) this.#cards.set(leg, new Card(leg, board.refusal_reasons, { onAnswer: (...answer) => this.#click(...answer), onOpen: this.#onOpen }));
      const card = this.#cards.get(leg);
      const isNew = isAnotherQuestion(card.hold, hold);
      if (hold.answer && card.hold && JSON.stringify(card.hold.answer) !== JSON.stringify(hold.answer)) {
        news.push(`${designator(leg)}: ${outcome(hold)}`);
        this.#answeredAt.set(card, performance.now());
        this.#alerts.withdraw(leg);
      } else if (!hold.answer && isNew) {
        news.push(`${question(hold)}.`);
        calls.set(leg, inZone(hold.text));
      }
      if (hold.answer || isNew) this.#confirm(card, hold);
      card.update(hold);
      card.node.classList.toggle("selected", leg === selected);
    }
    if (news.length && this.#board) setText(byId("cards-news"), news.join(" "));
    this.#board = board;
    this.#alerts.raise(calls);
    this.draw(this.#now);
  }

  draw(now) {
    this.#now = now;
    if (!this.#board) return;
    this.#cards.forEach((card) => card.draw(now));
    const cards = this.#arrange();
    const open = cards.filter((card) => card.isOpen);
    if (!open.includes(this.#marked)) {
      this.#mark(open[0] ?? null);
      // The key that was meant for the last card must not fall on this one.
      this.#marked?.unsettle();
    }
    const required = this.#board.approval_required;
    setText(byId("cards-title"), open.length ? `${open.length} ${open.length === 1 ? "hold" : "holds"} to ${required ? "approve" : "acknowledge"}` : "No hold to answer");
    byId("cards-title").title = required ? "A proposal that nobody answers lapses, and the flight goes." : "A hold stands unless you overrule it.";
    byId("cards-pane").classList.toggle("waiting", open.length > 0);
    document.title = (open.length ? `(${open.length}) ` : "") + document.title.replace(/^\(\d+\) /, "");
    open.forEach((card) => card.notePlace());
  }

  #arrange() {
    const isDone = (card) => Boolean(card.hold.answer) && !(performance.now() - this.#answeredAt.get(card) < LINGER_MS);
    const urgency = (a, b) => b.is_proposal - a.is_proposal || minuteOf(a.answer_by) - minuteOf(b.answer_by) || a.leg.localeCompare(b.leg);
    const cards = [...this.#cards.values()].sort((a, b) => isDone(a) - isDone(b) || urgency(a.hold, b.hold));
    const [list, focused] = [byId("cards"), document.activeElement];
    cards.forEach((card, place) => {
      if (list.children[place] !== card.node) list.insertBefore(card.node, list.children[place] ?? null);
      card.node.classList.toggle("done", isDone(card));
    });
    if (list.contains(focused) && document.activeElement !== focused) focused.focus({ preventScroll: true });
    return cards;
  }

  #mark(card) {
    this.#marked?.node.removeAttribute("aria-current");
    this.#marked = card;
    card?.node.setAttribute("aria-current", "true");
  }

  #aim(key, isAlone) {
    const card = this.#marked;
    if (!card) return null;
    if (key === "N") {
      const open = this.#arrange().filter((each) => each.isOpen);
      const isInside = byId("cards").contains(document.activeElement) && document.activeElement.closest(".card") === card.node;
      return void open[(open.indexOf(card) + isInside) % open.length].node.focus();
    }
    const reason = /[1-9]/.test(key) ? this.#board.refusal_reasons[key - 1] : undefined;
    if (key !== "A" && key !== "G" && !reason) return null;
    if (!isAlone) return () => this.#complain("Nothing was sent: a key answers only when it is pressed alone.");
    if (!isInSight(card.node)) {
      card.node.scrollIntoView({ block: "nearest", inline: "nearest" });
      card.unsettle();
    }
    const wasSettled = card.isSettled;
    return () => (wasSettled && card === this.#marked ? this.#click(card, key === "A", reason) : this.#tooSoon(card));
  }

  #click(card, accept, reason) {
    if (card.isOpen && card.isSettled) this.#answer(card, accept, reason);
    else this.#tooSoon(card);
  }

  #tooSoon(card) {
    this.#complain(`Nothing was sent: the card of ${designator(card.hold.leg)} had just changed or moved. Read it, and answer again.`);
  }

  async #answer(card, accept, reason) {
    // The answer is to the hold that was on screen, whatever becomes of it while the name is typed.
    const { id, leg } = card.hold;
    const by = await controllerName(accept ? `Accept ${designator(leg)}` : `Send ${designator(leg)} on time`);
    if (!by) return;
    const sent = (card.sent = { accept, by });
    const giveUp = (cause) => {
      if (card.sent === sent) card.sent = null;
      // A second try by key must reach this card, and not the one that took the mark meanwhile.
      this.#mark(card);
      card.unsettle();
      this.#complain(`Your answer for ${designator(leg)} ${cause}`);
    };
    this.#complain("");
    try {
      await this.#api.verdict({ leg, proposal: id, accept, by, reason });
      setTimeout(() => card.sent === sent && card.node.isConnected && !card.hold.answer && giveUp("was sent, but the worker has not acted on it yet."), CONFIRM_MS);
    } catch (error) {
      giveUp(`${error instanceof Unanswered ? "may not have arrived" : "was not taken"}. ${inZone(error.message)}`);
    }
  }

  // The server can take two answers in the moment before a step, and only the first of them counts.
  #confirm(card, { leg, answer }) {
    const { sent } = card;
    if (answer?.pending && answer.by === sent?.by) return;
    card.sent = null;
    if (!sent || answer?.by === sent.by) return;
    const cause = !answer ? "The hold has changed." : answer.by ? `${answer.by} answered first.` : "The proposal had lapsed.";
    this.#complain(`Your answer for ${designator(leg)} was not taken. ${cause}`);
  }

  #complain(text) {
    byId("cards-trouble").hidden = !text;
    setText(byId("cards-problem"), text);
    this.draw(this.#now);
  }
}

const answerMinute = ({ answer }) => (answer ? minuteOf(answer.at) : Infinity);

function isInSight(node) {
  const { left, top, width, height } = node.getBoundingClientRect();
  return node.contains(document.elementFromPoint(left + width / 2, top + height / 2));
}
