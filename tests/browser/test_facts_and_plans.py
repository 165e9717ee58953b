"""The page never shows a plan as a fact."""

import pytest

from tests.browser.desk import HELD
from tests.engine.stream.rig import at, event

pytestmark = pytest.mark.browser

FEEDER = "KQ101/2026-03-02/LHR"


def test_a_planned_hold_a_fixed_one_and_a_presumed_arrival_read_apart(start, page, expect):
    lines = [{"to": HELD, "economy": 10}, {"to": "AF8410/2026-03-02/NBO", "economy": 30}]
    desk = start("06:30", more=[event("manifest", at("05:20"), leg=FEEDER, connections=lines)])
    page.goto(desk.url)
    hold = page.locator("#attention .hold")
    expect(hold).to_contain_text("Planned hold")
    expect(hold.locator(".tag")).to_have_count(0)
    expect(page.locator("#attention .feeder")).to_contain_text("1 hold rests on it: KQ410")

    desk.move_clock("07:45")
    expect(hold.locator(".tag")).to_have_text("Hold")
    expect(page.locator("#totals .saved dd")).to_have_text("0 +10 expected")
    page.locator(f'#bank [data-leg="{FEEDER}"]').click()
    expect(page.locator("#facts dt").last).to_have_text("Presumed")
    expect(page.locator("#connections")).to_contain_text("To be saved")
    page.locator("#attention .warning").first.click()
    expect(page.locator("#warning-list")).to_be_visible()
