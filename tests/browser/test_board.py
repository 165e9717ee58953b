"""The page as a controller uses it. The hub is three hours ahead of UTC."""

import re

import pytest

from tests.browser.desk import HELD, NOTE
from tests.engine.stream.rig import at, event, wait_until

pytestmark = pytest.mark.browser

DESK = "Hub desk 2"
TOKEN = "a-token-for-this-test"


def flight(page, leg=HELD):
    return page.locator(f'#bank [data-leg="{leg}"]')


def pin(page, time, by=DESK):
    page.locator("#time").fill(time)
    page.get_by_label("Your name or desk").fill(by)
    page.get_by_role("button", name="Pin", exact=True).click()


def test_a_hold_appears_is_explained_previewed_pinned_and_released(start, page, expect):
    desk = start("05:00")
    page.goto(desk.url)
    expect(page.locator("#as-of")).to_contain_text("08:00 local")
    expect(page.locator("#note")).to_have_text(NOTE)
    hold = page.locator("#attention .hold")
    expect(hold).to_have_count(0)

    desk.move_clock("07:45")
    expect(hold).to_contain_text("KQ410")
    expect(hold).to_contain_text("15 min left")
    expect(page.locator("#bank .link.saved")).to_have_count(1)
    hold.click()
    expect(page.locator("#sentence")).to_contain_text(
        re.compile(r"^Saves \$[\d,]+ over the best plan without it. Hold KQ410")
    )
    expect(page.locator("#takes-as-fixed")).to_contain_text("10:45")
    wait_until(desk.retimes)
    (held,) = desk.retimes()

    page.get_by_role("slider").press("Home")
    expect(page.locator("#time")).to_have_value("11:00")
    expect(page.locator("#option")).to_contain_text("Leaves 10 passengers behind")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#outcome")).to_contain_text(re.compile(r"11:00 costs \$[\d,]+ more"))
    expect(page.locator("#outcome")).to_contain_text("10 passengers, KQ101 to KQ410")
    assert desk.retimes() == [held]

    pin(page, "10:50")
    expect(page.locator("#outcome")).to_contain_text("not accepted. KQ410 cannot leave at 10:50")

    pin(page, "11:00")
    expect(page.locator("#facts")).to_contain_text(f"Pinned by {DESK}")
    expect(page.locator("#bank .link.lost")).to_have_count(1)
    wait_until(lambda: len(desk.retimes()) > 1)
    revised = desk.retimes()[1]
    assert (revised.revision, revised.gate_time) == (1, at("08:00"))
    assert any(DESK in reason.text for reason in revised.reasons)

    page.get_by_role("button", name="Release").click()
    expect(page.locator("#facts")).not_to_contain_text("Pinned")


def test_the_keyboard_is_enough_and_an_update_keeps_focus_and_typing(start, page, expect):
    desk = start("07:00")
    page.goto(desk.url)
    expect(page.locator("#attention .hold")).to_be_visible()
    page.keyboard.press("/")
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("End")
    expect(flight(page)).to_be_focused()

    desk.move_clock("07:15")
    expect(page.locator("#as-of")).to_contain_text("10:15")
    expect(page.locator("#bank :focus-visible")).to_have_attribute("data-leg", HELD)

    page.keyboard.press("Enter")
    expect(page.get_by_role("slider")).to_be_visible()
    for key in ("Tab", "Tab", "Home", "ArrowRight", "Tab", "Tab", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("Hub de")
    desk.move_clock("07:30")
    expect(page.locator("#takes-as-fixed")).to_contain_text("10:30")
    page.keyboard.type("sk 2")
    expect(page.locator("#by")).to_have_value(DESK)
    expect(page.locator("#time")).to_have_value("11:01")

    page.keyboard.press("Escape")
    expect(flight(page)).to_be_focused()


def test_utc_changes_how_a_picked_time_reads_and_not_the_time(start, page, expect):
    desk = start("07:45")
    page.goto(desk.url)
    flight(page).click()
    page.locator("#time").fill("11:30")
    page.get_by_role("button", name="UTC").click()
    expect(page.locator("#clock")).to_have_text("07:45")
    expect(page.locator("#time")).to_have_value("08:30")
    pin(page, "0830")
    wait_until(lambda: [retime.gate_time for retime in desk.retimes()][-1:] == [at("08:30")])


def test_markup_from_a_sender_stays_text(start, page, expect):
    markup = "<img src=x>"
    aircraft = {"destination": "EBB", "scheduled": at("08:00"), "tail": markup, "aircraft_type": "<b>738</b>"}
    desk = start("07:45", more=[event("schedule", at("04:30"), leg=HELD, **aircraft)], note=markup)
    page.goto(desk.url)
    expect(page.locator("#note")).to_have_text(markup)
    flight(page).click()
    expect(page.locator("#facts")).to_contain_text("<IMG SRC=X> · <B>738</B>")
    pin(page, "11:30", by=markup)
    for place in ("#facts", "#attention", "#sentence"):
        expect(page.locator(place)).to_contain_text(markup)
    expect(page.locator("img")).to_have_count(0)


def test_passengers_for_an_unknown_flight_are_a_warning_above_the_bank(start, page, expect):
    lines = [{"to": HELD, "economy": 10}, {"to": "AF8410/2026-03-02/NBO", "economy": 30}]
    desk = start("04:30", more=[event("manifest", at("05:20"), leg="KQ101/2026-03-02/LHR", connections=lines)])
    page.goto(desk.url)
    expect(page.locator("#as-of")).to_contain_text("Plan as of")
    expect(page.locator("#warnings")).to_be_hidden()

    desk.move_clock("07:45")
    expect(page.locator("#worst-warning")).to_contain_text("AF8410")
    page.locator("#warnings summary").press("Enter")
    first = page.locator("#warning-list li").first
    expect(first).to_be_visible()
    expect(first).to_contain_text(re.compile(r"30 passengers.*offset 6"))


def test_a_warning_stays_text_and_fits_a_phone(start, page, expect):
    markup = "<img src=x>" + "W" * 200
    warning = {"code": "made_up", "severity": "grave", "text": markup, "advice": markup, "count": 1, "passengers": 0}
    page.route("**/board", lambda route: route.fulfill(json=route.fetch().json() | {"warnings": [warning]}))
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(start("07:45").url)
    expect(page.locator("#worst-warning")).to_have_text(markup)
    page.get_by_text("1 feed warning").click()
    expect(page.locator("#warning-list p")).to_have_text([f"Grave. {markup}", markup])
    expect(page.locator("img")).to_have_count(0)
    assert page.locator("#warning-list").evaluate("list => list.scrollWidth") <= 390
    page.unroute_all(behavior="wait")


def test_a_change_is_refused_without_the_token(start, page, expect):
    desk = start("07:45", token=TOKEN)
    page.goto(desk.url)

    def give(token):
        page.get_by_label("Token", exact=True).fill(token)
        page.keyboard.press("Enter")

    give("another")
    expect(page.get_by_role("dialog")).to_contain_text("That token was refused.")
    give(TOKEN)
    flight(page).click()
    assert TOKEN not in page.url

    # Polls keep their token, so that the pin is the request that is refused.
    def without_token(route):
        route.continue_(headers={k: v for k, v in route.request.headers.items() if k != "authorization"})

    page.route("**/pins", without_token, times=1)
    pin(page, "11:40")
    expect(page.locator("#outcome")).to_contain_text("not accepted. The token is missing or wrong.")

    give(TOKEN)
    pin(page, "11:30")
    wait_until(lambda: len(desk.retimes()) > 1)
    assert [retime.gate_time for retime in desk.retimes()[1:]] == [at("08:30")]


def test_the_board_is_stale_when_the_server_says_so_or_stops_answering(start, page, expect):
    def stale(route):
        route.fulfill(json=route.fetch().json() | {"stale": "Redis does not answer."})

    desk = start("07:45")
    page.route("**/status", stale)
    page.goto(desk.url)
    expect(flight(page)).to_be_visible()
    banner = page.locator("#stale")
    expect(banner).to_contain_text("Not live. Redis does not answer.")
    page.unroute_all(behavior="wait")
    expect(banner).to_be_hidden()

    desk.stop()
    expect(banner).to_have_text("Not live. The server is not answering. What you see is the plan as of 10:45 local.")
    expect(flight(page)).to_be_visible()


def test_a_search_narrows_the_bank_and_enter_opens_what_it_found(start, page, expect):
    page.goto(start("07:45").url)
    expect(page.locator("#bank .flight")).to_have_count(2)
    page.get_by_label("Find flights").fill("ebb")
    expect(page.locator("#bank-count")).to_have_text("1 of 2 flights")
    page.keyboard.press("Enter")
    expect(page.locator("#flight-title")).to_have_text("KQ410 to EBB")


def test_an_escort_and_bags_at_risk_are_listed_explained_and_previewed(start, page, expect):
    other = "KQ103/2026-03-02/LHR"
    more = [
        event("schedule", at("05:20"), leg=other, destination="NBO", scheduled=at("07:10")),
        event("manifest", at("05:20"), leg=other, connections=[{"to": HELD, "economy": 2, "bags": 1}]),
    ]
    sections = {"escorts": {"teams": 1, "seats": 10}, "bags": {"mct": 90}, "windows": {"arrival_advance": 0}}
    page.goto(start("07:00", more=more, **sections).url)
    expect(page.locator("#attention .escort")).to_contain_text("Team 1 meets KQ101 at 10:25 and takes 10 passengers")
    page.locator("#attention .bags").click()
    expect(page.locator("#connections")).to_contain_text("Escorted")
    expect(page.locator("#reasons")).to_contain_text("leaves 1 bag off KQ103: $100")
    expect(page.locator("#option")).to_contain_text("Leaves 1 bag behind.")
    page.locator("#time").fill("11:40")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#outcome")).to_contain_text("Escorts dropped")
    expect(page.locator("#outcome")).to_contain_text("It leaves 1 fewer bag behind.")
