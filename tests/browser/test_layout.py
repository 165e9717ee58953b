"""Where things are on the screen, for a made-up bank in which five departures wait for one late arrival."""

from datetime import UTC, datetime, timedelta

import pytest

from hubhold.engine.core.outlook.approval.cards import REFUSAL_REASONS
from hubhold.schemas.board import Board, Explanation
from tests.browser.canned import serving_canned

pytestmark = pytest.mark.browser

FEEDER = "KQ101/2026-03-02/LHR"
DEPARTURES = [f"KQ{400 + 2 * number}/2026-03-02/NBO" for number in range(20)]
HOLDS = DEPARTURES[2:12:2]
HELD = HOLDS[0]
HOLD_MINUTES = 14
SENTENCE = (
    "Hold KQ404 14 min for 1 passenger off KQ101, not yet on board, 27% likely to make 05:06Z and 82% by 05:20Z: "
    "an expected $765 against $900 if it leaves on time, with every other flight left where it is planned"
)
# On time $900, falling to $765 at the plan, and then climbing to $27,845.
COSTS = [900 - 135 * n / HOLD_MINUTES for n in range(HOLD_MINUTES)] + [765 + 270.8 * n for n in range(101)]


def minute(number):
    return datetime(2026, 3, 2, 5, tzinfo=UTC) + timedelta(minutes=number)


def flight(leg, scheduled, late=0):
    times = {"scheduled": minute(scheduled), "estimated": minute(scheduled), "gate_time": minute(scheduled + late)}
    unknown = dict.fromkeys(("tail", "aircraft_type", "runway", "pinned_by", "revision"))
    about = {"arrival": not leg.endswith("NBO"), "own": True, "station": "EBB", "state": "fixed", "passengers": 100}
    return {"leg": leg, **times, **unknown, **about}


def connection(leg):
    return {
        "inbound": FEEDER,
        "outbound": leg,
        "passengers": 1,
        "slack": 0,
        "state": "saved" if leg in HOLDS else "safe",
    }


def card(leg):
    times = {"old_time": minute(6), "new_time": minute(6 + HOLD_MINUTES), "answer_by": minute(4)}
    about = {"destination": "EBB", "is_proposal": True, "gain": 135, "text": SENTENCE}
    return {"id": leg, "leg": leg, "waits_for": [{"leg": FEEDER, "passengers": 1, "odds": 0.82}], **times, **about}


def board():
    arrivals = [flight(FEEDER, -20, 10), *(flight(f"KQ{103 + 2 * n}/2026-03-02/LHR", 3 * n - 9) for n in range(6))]
    departures = [flight(leg, 3 * n, HOLD_MINUTES * (leg in HOLDS)) for n, leg in enumerate(DEPARTURES)]
    return Board(
        hub="NBO",
        timezone=None,
        note="A made-up day.",
        step=minute(0),
        step_minutes=15,
        sequence=1,
        flights=[*arrivals, *departures, flight("KQ900/2026-03-02/NBO", 180)],
        connections=[connection(leg) for leg in DEPARTURES],
        attention=[{"kind": "hold", "leg": leg, "text": "Hold for 1 passenger", "act_by": minute(6)} for leg in HOLDS],
        cards=[card(leg) for leg in HOLDS],
        refusal_reasons=REFUSAL_REASONS,
        use=[],
        saved=0,
        misconnected={"economy": 0, "business": 0},
        cost={"fuel": 0, "delay": 0, "missed_connections": 0, "total": 0},
    )


def explanation():
    rest = {"fuel": 0, "missed_connections": 0, "knock_on": 0, "left_behind": 0, "blocked": None}
    return Explanation(
        leg=HELD,
        step=minute(0),
        gate_time=minute(6 + HOLD_MINUTES),
        sentence=SENTENCE,
        takes_as_fixed="Every other flight keeps its planned time. " * 5,
        reasons=[],
        breaches=[],
        options=[{"time": minute(6 + n), "cost": cost, "delay": cost, **rest} for n, cost in enumerate(COSTS)],
        connections=[connection(HELD)],
        rebooked=[],
    )


@pytest.fixture(scope="module")
def url():
    with serving_canned(board().model_dump(mode="json"), [explanation().model_dump(mode="json")]) as address:
        yield address


def open_hold(page, expect):
    page.locator(f'#attention [data-leg="{HELD}"]').click()
    expect(page.locator("#sentence")).to_have_text(SENTENCE)


def test_the_chart_is_scaled_to_the_choice_and_marks_what_is_off_the_scale(url, page, expect):
    page.goto(url)
    open_hold(page, expect)
    bars = page.locator("#chart .keeps")
    heights = bars.evaluate_all("bars => bars.map(bar => bar.getBoundingClientRect().height)")
    assert heights[0] - heights[HOLD_MINUTES] > max(heights) / 4 > 15
    expect(page.locator("#chart")).to_contain_text("$765$900")
    # Every bar that is cut short is marked, and only those.
    cut = sum(height == max(heights) for height in heights)
    assert page.locator("#chart .off-scale").count() == cut == sum(cost > 1000 for cost in COSTS[: len(heights)])
    expect(page.locator("#chart-key")).to_contain_text("Off the scale, up to $27,845")
    expect(page.locator("#chart-key")).to_contain_text("Bars start at $630")

    page.get_by_role("slider").press("End")
    expect(page.locator("#option")).to_contain_text("07:00 costs $27,845")
    expect(bars).to_have_count(len(COSTS))


CROSSED_LABELS = """bank => {
  const labels = [...bank.querySelectorAll("text")].map(text => [text.textContent, text.getBBox()]);
  const crossed = new Set();
  for (const line of bank.querySelectorAll(".link")) {
    for (let along = 0, length = line.getTotalLength(); along < length; along += 3) {
      const { x, y } = line.getPointAtLength(along);
      for (const [name, box] of labels) {
        if (x > box.x && x < box.x + box.width && y > box.y + 1 && y < box.y + box.height - 1) crossed.add(name);
      }
    }
  }
  return [...crossed];
}"""


def test_no_connection_line_crosses_a_label(url, page, expect):
    page.goto(url)
    lines = page.locator("#bank .link")
    expect(lines).to_have_count(len(HOLDS))
    assert page.locator("#bank").evaluate(CROSSED_LABELS) == []
    # The lines that matter are in one piece.
    assert lines.evaluate_all("lines => lines.map(line => line.getAttribute('d').split('M').length - 1)") == [1] * 5

    page.locator(f'#bank [data-leg="{FEEDER}"]').click()
    expect(lines).to_have_count(len(DEPARTURES))
    assert page.locator("#bank").evaluate(CROSSED_LABELS) == []


def test_on_a_phone_a_tapped_hold_shows_its_whole_sentence_and_its_buttons(url, page, expect):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(url)
    open_hold(page, expect)
    # A browser's own bars leave less than the whole screen.
    for height in (844, 600):
        page.set_viewport_size({"width": 390, "height": height})
        for part in ("#sentence", f'.card[data-leg="{HELD}"] .accept', "#preview", "#pin", "#close"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99, timeout=2000)
        sentence, form = (page.locator(part).bounding_box() for part in ("#sentence", "#overrule"))
        assert sentence["y"] + sentence["height"] <= form["y"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.locator("#close").click()
    expect(page.locator(f'#attention [data-leg="{HELD}"]')).to_be_in_viewport()
