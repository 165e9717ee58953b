// Preview, pin and release. The form is never rebuilt, so an update cannot wipe what is being typed.

import { Unanswered } from "./api.js";
import { drawChart, onChartPick } from "./chart.js";
import { clock, clockAt, inZone, minuteOf, readClock, timeOf, zoneName } from "./clock.js";
import { byId, fill, html, setText } from "./dom.js";
import { rememberName } from "./name.js";
import { titledList } from "./why.js";
import { count, designator, dollars } from "./words.js";

export class Overrule {
  #api;
  #leg = null;
  #explanation = null;
  #picked = null;
  #zone = zoneName();
  #outcome = () => [];
  #pinning = false;
  // Counts changes of flight and time, so that a late answer is not shown against the wrong one.
  #question = 0;

  constructor(api) {
    this.#api = api;
    onChartPick((minute) => {
      byId("time").value = clockAt(minute);
      this.#pick(minute);
    });
    byId("time").addEventListener("input", ({ target }) => {
      this.#pick(readClock(target.value, minuteOf(this.#explanation.gate_time)));
    });
    byId("overrule").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#preview();
    });
    byId("pin").addEventListener("click", () => this.#hasTime() && this.#pin(this.#picked));
    byId("release").addEventListener("click", () => this.#pin(null));
  }

  draw(leg, flight, explanation) {
    if (leg !== this.#leg) {
      byId("time").value = "";
      [this.#leg, this.#picked] = [leg, null];
      this.#forget();
    }
    if (zoneName() !== this.#zone) {
      this.#zone = zoneName();
      if (this.#picked !== null) byId("time").value = clockAt(this.#picked);
      this.#show(this.#outcome);
    }
    this.#explanation = explanation;
    const pinned = Boolean(flight) && flight.pinned_by !== null;
    if (!pinned && document.activeElement === byId("release")) byId("pin").focus();
    byId("release").hidden = !pinned;
    byId("overrule").hidden = !explanation || ["flown", "cancelled"].includes(flight?.state) || (!explanation.options.length && !pinned);
    setText(byId("time-label"), `Time, ${zoneName()}`);
    drawChart(explanation ?? { options: [] }, this.#picked);
  }

  #pick(minute) {
    if (minute !== this.#picked) this.#forget();
    this.#picked = minute;
    drawChart(this.#explanation, minute);
  }

  #forget() {
    this.#question++;
    this.#show(() => []);
  }

  #show(outcome) {
    this.#outcome = outcome;
    fill(byId("outcome"), ...outcome());
    if (byId("outcome").firstChild) byId("outcome").firstChild.scrollIntoView({ block: "nearest" });
  }

  #say(text, kind) {
    this.#show(() => [html("p", { class: kind }, inZone(text))]);
  }

  #hasTime() {
    if (this.#picked !== null) return true;
    this.#say("Pick a time on the chart, or type one as HH:MM.", "problem");
    byId("time").focus();
    return false;
  }

  async #preview() {
    if (!this.#hasTime()) return;
    const [question, { step }] = [++this.#question, this.#explanation];
    this.#say("Planning the window again…", "quiet");
    try {
      const preview = await this.#api.preview(this.#leg, timeOf(this.#picked));
      if (question === this.#question) this.#show(() => previewed(preview, step));
    } catch (error) {
      if (question === this.#question) this.#say(`No preview. ${error.message}`, "problem");
    }
  }

  async #pin(minute) {
    const by = byId("by").value.trim();
    if (!by) {
      this.#say("Give your name or desk: it is recorded with the change.", "problem");
      return byId("by").focus();
    }
    if (this.#pinning) return;
    rememberName(by);
    this.#pinning = true;
    this.#question++;
    // The answer names its flight, as it is shown even if another has been selected since.
    const name = designator(this.#leg);
    const change = minute === null ? `Release of ${name}` : `Pin of ${name} at ${clockAt(minute)} ${zoneName()}`;
    this.#say("Sending…", "quiet");
    try {
      await this.#api.pin(this.#leg, minute === null ? null : timeOf(minute), by);
      this.#say(`${change} sent.`);
    } catch (error) {
      const fate = error instanceof Unanswered ? "may not have arrived" : "was not accepted";
      this.#say(`${change} ${fate}. ${error.message}`, "problem");
    } finally {
      this.#pinning = false;
    }
  }
}

function previewed({ time, refused, extra_cost, lost, saved, moved, breaches, escorts_added, escorts_dropped, extra_bags_left_behind: bags, replanned }, step) {
  if (refused) return [html("p", { class: "problem" }, `Refused. ${inZone(refused)}`)];
  const cost = Math.round(extra_cost) ? `${dollars(Math.abs(extra_cost))} ${extra_cost > 0 ? "more" : "less"}` : "the same";
  const connection = (c) => `${count(c.passengers, "passenger")}, ${designator(c.inbound)} to ${designator(c.outbound)}`;
  const untouched = [!lost.length && "No connection is lost.", !moved.length && "No other flight moves."];
  const leftBehind = bags && `It leaves ${count(Math.abs(bags), bags > 0 ? "more bag" : "fewer bag")} behind.`;
  const reach = replanned ? `, with ${count(replanned, "flight")} planned again and the rest as they stand` : "";
  return [
    html("p", {}, html("b", {}, `Preview: ${clock(time)} costs ${cost}.`), " ", [...untouched, leftBehind].filter(Boolean).join(" ")),
    titledList("Breaches", breaches.map((breach) => breach.text)),
    titledList("Connections lost", lost.map(connection)),
    titledList("Connections saved", saved.map(connection)),
    titledList("Escorts added", escorts_added.map(connection)),
    titledList("Escorts dropped", escorts_dropped.map(connection)),
    titledList("Other flights moved", moved.map((m) => `${designator(m.leg)} ${clock(m.before)} → ${clock(m.after)}`), "columns"),
    html("p", { class: "quiet" }, `Against the plan as of ${clock(step)}${reach}. Nothing changes until you pin it.`),
  ];
}
