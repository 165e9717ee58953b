// Holds what is on screen, and wires the parts together.

import { AnswersPage } from "./answers.js";
import { hubApi } from "./api.js";
import { drawAttention, drawTimeLeft } from "./attention.js";
import { drawAxis, moveNow, timeScale } from "./axis.js";
import { drawBank, forgetRows, nextFlight, revealSelected } from "./bank.js";
import { Cards } from "./cards.js";
import { minuteOf, useZone } from "./clock.js";
import { byId, setText } from "./dom.js";
import { awaitHubs, follow } from "./feed.js";
import { narrow } from "./filter.js";
import { navigable } from "./focus.js";
import { drawClock, drawHeader, showHubs, showStale } from "./header.js";
import { drawLegend } from "./marks.js";
import { Overrule } from "./overrule.js";
import { askForToken, token } from "./token.js";
import { drawUse } from "./use.js";
import { drawWarnings } from "./warnings.js";
import { drawExplanation, drawFacts } from "./why.js";

const ZONE_KEY = "hubhold.zone";
// With more flights than this, the departures start below the foot of the screen.
const CROWDED = 200;
const state = { board: null, now: null, scale: null, selected: null, explanation: null, problem: null, opener: null };

const { hubs, token_required } = await awaitHubs((cause) => showStale(cause, null));
const hub = hubs.find((name) => name === new URLSearchParams(location.search).get("hub")) ?? hubs[0];
const api = hubApi(hub);
const overrule = new Overrule(api);
const answers = new AnswersPage(api, hub, rearrange);
const cards = new Cards(api, (leg) => {
  answers.leave();
  open(leg, byId("bank"));
});

const view = () => narrow(state.board, { search: byId("search").value, show: byId("show").value, selected: state.selected });

function draw() {
  const { board, selected } = state;
  if (!board) return;
  useZone((localStorage.getItem(ZONE_KEY) !== "utc" && board.timezone) || "UTC", board.step);
  drawHeader(board);
  drawWarnings(board.warnings);
  cards.update(board, selected);
  answers.update(board);
  if (answers.isShown) return drawNow();
  drawFlight();
  drawLegend();
  const shown = view();
  state.scale = timeScale(board);
  drawAttention(shown.attention, selected);
  drawAxis(state.scale);
  drawBank(board, shown, selected, state.scale);
  drawUse(board.use, state.scale);
  drawNow();
}

function drawFlight() {
  const flight = state.board.flights.find(({ leg }) => leg === state.selected);
  drawFacts(state.selected, flight);
  drawExplanation(state.explanation, state.problem);
  overrule.draw(state.selected, flight, state.explanation);
}

function drawNow() {
  if (!state.board) return;
  drawClock(state.now);
  setText(byId("cards-clock"), `${hub} ${byId("clock").textContent}`);
  cards.draw(state.now);
  if (answers.isShown) return;
  drawTimeLeft(state.now);
  moveNow(state.scale, state.now);
}

function rearrange() {
  forgetRows();
  draw();
}

// One request at a time: on a fast clock, newer requests would otherwise overtake every answer.
let explaining = false;
async function explain() {
  if (explaining || !state.selected) return;
  const { selected, board } = state;
  explaining = true;
  const answer = await api.explain(selected).then(
    (explanation) => ({ explanation, problem: null }),
    (error) => ({ explanation: null, problem: error.message }),
  );
  explaining = false;
  if (selected === state.selected) {
    Object.assign(state, answer);
    drawFlight();
  }
  if (selected !== state.selected || board !== state.board) explain();
}

function select(leg) {
  if (leg !== state.selected) Object.assign(state, { selected: leg, explanation: null, problem: null });
  if (byId("show").value === "connected") forgetRows();
  draw();
  explain();
  revealSelected();
}

function open(leg, opener) {
  state.opener = opener;
  select(leg);
  byId("flight-title").focus();
}

function close() {
  if (!state.selected) return;
  const inside = byId("flight-pane").contains(document.activeElement);
  select(null);
  if (inside) (state.opener.querySelector('[tabindex="0"]') ?? byId("search")).focus();
}

navigable(byId("attention"), (leg) => open(leg, byId("attention")));
navigable(byId("bank"), (leg) => open(leg, byId("bank")), nextFlight);
byId("close").addEventListener("click", close);
byId("show").addEventListener("change", rearrange);
byId("search").addEventListener("input", rearrange);
byId("search").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || !state.board) return;
  const { found } = view();
  const flight = found.find(({ leg }) => leg.startsWith(`${target.value.trim().toUpperCase()}/`)) ?? found[0];
  if (flight) open(flight.leg, byId("bank"));
});
for (const zone of ["local", "utc"]) {
  byId(zone).addEventListener("click", () => {
    localStorage.setItem(ZONE_KEY, zone);
    draw();
  });
}
document.addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  if (event.key === "Escape" && event.target !== byId("search")) close();
  if (event.key === "/" && !event.target.matches("input")) {
    event.preventDefault();
    answers.leave();
    byId("search").focus();
  }
});
new ResizeObserver(rearrange).observe(byId("bank-scroll"));

showHubs(hubs, hub);
if (token_required && !token()) askForToken();
follow(api, {
  onBoard(board) {
    if (!state.board && board.flights.length > CROWDED && board.attention.length) byId("show").value = "attention";
    state.board = board;
    draw();
    explain();
  },
  onNow(now) {
    state.now = now ? minuteOf(now) : null;
    drawNow();
    if (state.problem) explain();
  },
  onStale: (cause) => showStale(cause, state.board),
});
