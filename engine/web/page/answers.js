// The page of the day's answers. It takes the bank's place at #answers, so the cards stay in sight above it.

import { clock, inZone, zoneName } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { capital, count, designator, dollars, number } from "./words.js";

const ADDRESS = "#answers";
const BASES = { expected: "expected", scans: "by scans", actual_times: "by actual times" };
const costOrSaving = (cost) => `${cost < 0 ? "Saved" : "Cost"} ${dollars(Math.abs(cost))}`;

export class AnswersPage {
  #api;
  #onSwitch;
  #latest = null;
  #loaded = null;
  #loading = false;

  constructor(api, hub, onSwitch) {
    [this.#api, this.#onSwitch] = [api, onSwitch];
    this.#arrange();
    window.addEventListener("hashchange", () => {
      this.#switch();
      if (this.isShown) byId("answers-title").focus();
    });
    byId("answers-export").addEventListener("click", () => this.#export(hub));
  }

  get isShown() {
    return location.hash === ADDRESS;
  }

  leave() {
    if (!this.isShown) return;
    history.pushState(null, "", location.pathname + location.search);
    this.#switch();
  }

  update(board) {
    this.#latest = board;
    if (!this.isShown) return;
    if (this.#loaded) draw(this.#loaded.answers);
    this.#load();
  }

  #switch() {
    this.#arrange();
    this.#onSwitch();
  }

  #arrange() {
    document.querySelector("main").hidden = this.isShown;
    byId("answers-pane").hidden = !this.isShown;
    byId("answers-link").href = this.isShown ? "#" : ADDRESS;
    setText(byId("answers-link"), this.isShown ? "Back to the bank" : "Today's answers");
  }

  // One request at a time: on a fast clock, newer requests would otherwise overtake every answer.
  async #load() {
    const board = this.#latest;
    if (this.#loading || this.#loaded?.board === board) return;
    this.#loading = true;
    try {
      this.#loaded = { board, answers: await this.#api.answers() };
      draw(this.#loaded.answers);
      setText(byId("answers-problem"), "");
    } catch (error) {
      setText(byId("answers-problem"), `The answers are not up to date. ${error.message}`);
      await new Promise((resume) => setTimeout(resume, 2000));
    }
    this.#loading = false;
    if (this.isShown) this.#load();
  }

  // A plain link could not carry the token.
  async #export(hub) {
    try {
      const href = URL.createObjectURL(await this.#api.answersFile());
      html("a", { href, download: `answers-${hub}-${this.#loaded?.answers.date ?? "today"}.csv` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      setText(byId("answers-problem"), "");
    } catch (error) {
      setText(byId("answers-problem"), `Nothing was exported. ${error.message}`);
    }
  }
}

function draw({ note, rows, counts, share_accepted, refusals_cost, cost_turned_out, cost_still_expected }) {
  const figure = (name, value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  fill(
    byId("answers-figures"),
    share_accepted !== null && figure("Share accepted", `${Math.round(100 * share_accepted)}%`),
    Object.entries(counts).map(([outcome, times]) => times > 0 && figure(capital(outcome), number(times))),
    rows.some((row) => row.cost !== null) && figure(`Refusals and lapses ${refusals_cost < 0 ? "saved" : "cost"}${cost_still_expected ? ", est." : ""}`, dollars(Math.abs(refusals_cost))),
  );
  const parts = `Going without a hold has ${cost_turned_out < 0 ? "saved" : "cost"} ${dollars(Math.abs(cost_turned_out))} where the outcome is known, and is expected to cost ${dollars(cost_still_expected)} where it is not yet.`;
  const method = !rows.length ? "No hold has been answered today." : rows.some((row) => row.cost !== null) && parts;
  setText(byId("answers-method"), [method, note && inZone(note)].filter(Boolean).join(" "));
  const columns = [
    [`Time, ${zoneName()}`, (row) => clock(row.at)],
    ["Flight", (row) => html("b", {}, designator(row.leg) + (row.destination ? ` to ${row.destination}` : ""))],
    ["Answer", (row) => html("span", { class: row.outcome }, capital(row.outcome))],
    ["By", (row) => row.by, "words"],
    ["Reason", (row) => row.reason, "words"],
    ["Hold", (row) => `${clock(row.old_time)} → ${clock(row.new_time)}`],
    ["For", (row) => `${row.passengers ? count(row.passengers, "passenger") : "Bags"} off ${row.waits_for.map(designator).join(", ")}`, "words"],
    ["Expected gain", (row) => row.gain !== null && dollars(row.gain), "figure"],
    ["Going without it", (row) => row.cost !== null && [html("b", {}, costOrSaving(row.cost)), ` ${BASES[row.basis]}`, row.missed !== null && `, ${number(row.missed)} missed it`], "words"],
  ];
  const line = (row) => html("tr", { title: inZone(row.text) }, columns.map(([heading, cell, kind]) => html("td", { class: kind, "data-heading": heading }, cell(row))));
  fill(
    byId("answers-table"),
    rows.length > 0 && html("thead", {}, html("tr", {}, columns.map(([heading, , kind]) => html("th", { scope: "col", class: kind }, heading)))),
    html("tbody", {}, [...rows].reverse().map(line)),
  );
}
