"""Answering holds on the page. Three flights are due out at 08:00, which is 11:00 at the hub."""

import csv
import re

import pytest

from hubhold.engine.stream.kafka.cluster import FLIGHTS
from hubhold.schemas.decisions import read_decision
from hubhold.schemas.events import write_event
from hubhold.schemas.hubfile import HubConfig, recommended
from tests.browser.killable import KillableWorker
from tests.engine.stream.rig import at, dead_letters_on, decisions_on, event, send, small_day, wait_until
from tests.engine.stream.test_reacting import from_the_record

pytestmark = pytest.mark.browser

FEEDER = "KQ101/2026-03-02/LHR"
ACCEPTED, REFUSED, LAPSED = FLIGHTS_OUT = [f"KQ{number}/2026-03-02/NBO" for number in (410, 420, 430)]
TOKEN = "a-token-for-this-test"
MARKUP = "=<img src=x>"
GATE = recommended(HubConfig(hub="NBO", carriers=("KQ",), timezone="Africa/Nairobi"))
SECTIONS = {name: getattr(GATE, name) for name in ("horizon", "control", "transfer", "costs")}


def three_holds():
    """Added to the small day: KQ101 is in at 07:35 with ten passengers for each flight, and two are on board KQ410."""
    events = [event("manifest", at("05:20"), leg=FEEDER, connections=[{"to": to, "economy": 10} for to in FLIGHTS_OUT])]
    for number, station in ((420, "DAR"), (430, "KGL")):
        for flight, time in ((number, "08:00"), (number + 2, "14:00")):
            leg = f"KQ{flight}/2026-03-02/NBO"
            events.append(event("schedule", at("05:20"), leg=leg, destination=station, scheduled=at(time)))
    events.append(event("actual", at("07:35"), leg=FEEDER, milestone="in_block", time=at("07:35")))
    return [*events, event("boarded", at("07:49"), leg=ACCEPTED, inbound=FEEDER, economy=2)]


def card(page, leg):
    return page.locator(f'.card[data-leg="{leg}"]')


def give(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def published_when(cluster, condition):
    decisions = []

    def holds():
        decisions[:] = map(read_decision, decisions_on(cluster))
        return condition(decisions)

    wait_until(holds)
    return decisions


def decided(decisions, kind, leg):
    about = "missed" if kind == "rebook" else "leg"
    return [each for each in decisions if each.type == kind and getattr(each, about) == leg]


def check_one_waits_and_two_go(cluster, move_clock):
    # Until a flight's off-block time, a scan could still show that its passengers have made it.
    move_clock("08:00")
    decisions = published_when(cluster, lambda so_far: decided(so_far, "rebook", LAPSED))
    for leg, cause in ((ACCEPTED, "accepted"), (REFUSED, "refused"), (LAPSED, "lapsed")):
        proposal, withdrawal = decided(decisions, "proposal", leg)
        assert proposal.gate_time > at("08:00")
        assert (withdrawal.withdrawn, withdrawal.cause) == (True, cause)
        times = [retime.gate_time for retime in decided(decisions, "retime", leg)]
        assert set(times[:-1]) <= {at("08:00")}
        assert times[-1] == (proposal.gate_time if leg == ACCEPTED else at("08:00"))
        assert len(decided(decisions, "rebook", leg)) == (leg != ACCEPTED)
    assert dead_letters_on(cluster) == []
    return decisions


def test_two_controllers_accept_one_hold_refuse_another_and_let_a_third_lapse(start, page, other_page, expect):
    desk = start("07:50", more=three_holds(), approval={"required": True}, **SECTIONS)
    other_page.set_viewport_size({"width": 390, "height": 844})
    for each in (page, other_page):
        each.goto(desk.url)
    for text in ("KQ410 to EBB", "11:00 → 11:", "2 on board, 8 walking", "% likely", "saves $", "5 min 00 s left"):
        expect(card(page, ACCEPTED)).to_contain_text(text)
    expect(other_page.get_by_role("button", name="Accept KQ410")).to_be_in_viewport(ratio=1)

    # The second controller is still typing a name when the first one's answer lands.
    other_page.get_by_role("button", name="Go on time KQ410").click()
    page.get_by_role("button", name="Accept KQ410").click()
    give(page, "Name or desk", "Amina")
    expect(card(other_page, ACCEPTED)).to_contain_text("Accepted by Amina at 10:50")
    give(other_page, "Name or desk", MARKUP)
    expect(other_page.locator("#cards-problem")).to_contain_text(re.compile("KQ410 was not taken.*Amina"))
    expect(page.locator("#by")).to_have_value("Amina")

    because = card(other_page, REFUSED).locator(".because button").first
    reason = because.inner_text()
    because.click()
    expect(card(page, REFUSED)).to_contain_text(f"Refused by {MARKUP} at 10:50 ({reason}). It goes")
    desk.move_clock("07:56")
    expect(card(page, LAPSED)).to_contain_text("Nobody answered by 10:55")
    page.get_by_role("link", name="Today's answers").click()
    expect(page.locator("#answers-table tbody tr")).to_have_count(3)
    expect(page.locator("#answers-table")).to_contain_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)
    check_one_waits_and_two_go(desk.cluster, desk.move_clock)


@pytest.fixture
def killable(settings, kafka_address, tmp_path):
    config = HubConfig.model_validate(dict(GATE) | {"approval": {"required": True}})
    worker = KillableWorker(settings, kafka_address, config, TOKEN, tmp_path)
    send(settings.cluster, FLIGHTS, map(write_event, [*small_day(), *three_holds()]), key="NBO")
    yield worker
    worker.kill()


def test_verdicts_need_the_token_outlive_the_worker_and_replay_from_the_record(
    killable, cluster, page, expect, tmp_path
):
    def without_token(route):
        route.continue_(headers={k: v for k, v in route.request.headers.items() if k != "authorization"})

    killable.move_clock("07:50")
    killable.start()
    page.goto(killable.url)
    give(page, "Token", TOKEN)
    page.route("**/verdicts", without_token, times=1)
    page.get_by_role("button", name="Go on time KQ410").click()
    give(page, "Name or desk", "Amina")
    expect(page.locator("#cards-problem")).to_contain_text("was not taken. The token is missing or wrong.")
    expect(page.locator(".card[aria-current]")).to_have_attribute("data-leg", ACCEPTED)
    give(page, "Token", TOKEN)
    with page.expect_response("**/verdicts") as verdict:
        page.get_by_role("button", name="Accept KQ410").click()
    assert verdict.value.status == 202

    killable.kill()
    expect(page.locator("#stale")).to_contain_text("Not live")
    killable.start()
    expect(page.locator("#stale")).to_be_hidden()
    page.get_by_role("button", name="Go on time KQ420").click()
    expect(card(page, ACCEPTED)).to_contain_text("Accepted by Amina at 10:50. It waits")
    expect(card(page, REFUSED)).to_contain_text("Refused by Amina at 10:50. It goes")
    killable.move_clock("07:56")
    expect(card(page, LAPSED)).to_contain_text("Lapsed")

    page.get_by_role("link", name="Today's answers").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export as CSV").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert sorted((row["outcome"], row["by"]) for row in rows) == [
        ("accepted", "Amina"),
        ("lapsed", ""),
        ("refused", "Amina"),
    ]
    decisions = check_one_waits_and_two_go(cluster, killable.move_clock)
    assert from_the_record(cluster, tmp_path) == decisions


def test_without_approval_keys_acknowledge_and_overrule_but_never_by_accident(start, page, expect):
    def press_when_ready(key, flight):
        expect(page.locator(".card[aria-current]").get_by_role("button", name=f"Accept {flight}")).to_be_enabled()
        page.keyboard.press(key)

    desk = start("07:55", more=three_holds(), **SECTIONS)
    sent = []
    page.on("request", lambda request: request.url.endswith("/verdicts") and sent.append(request.post_data_json))
    page.add_init_script("localStorage.setItem('hubhold.by', 'Amina')")
    page.goto(desk.url)
    expect(page.locator("#cards-title")).to_have_text("3 holds to acknowledge")
    expect(page.get_by_role("button", name="Accept KQ410")).to_be_enabled()
    page.keyboard.type("GOA")
    expect(page.locator("#cards-problem")).to_contain_text("pressed alone")
    # The page shifts, as when a banner appears, just before a click lands.
    page.get_by_role("button", name="Go on time KQ430").evaluate(
        "button => { document.body.style.paddingTop = '40px'; button.click() }"
    )
    expect(page.locator("#cards-problem")).to_contain_text("KQ430 had just changed or moved")

    # The second key goes down at the very moment when the mark passes to the next card.
    card(page, REFUSED).evaluate(
        """card => new MutationObserver((_, observer) => {
            observer.disconnect();
            document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "g", bubbles: true }));
        }).observe(card, { attributeFilter: ["aria-current"] })"""
    )
    expect(page.get_by_role("button", name="Go on time KQ430")).to_be_enabled()
    press_when_ready("a", "KQ410")
    expect(page.locator("#cards-problem")).to_contain_text("KQ420 had just changed or moved")
    press_when_ready("1", "KQ420")
    expect(card(page, ACCEPTED)).to_contain_text("Acknowledged by Amina")
    expect(card(page, REFUSED)).to_contain_text("Overruled by Amina")
    assert [(each["leg"], each["accept"], "reason" in each) for each in sent] == [
        (ACCEPTED, True, False),
        (REFUSED, False, True),
    ]
    decisions = published_when(desk.cluster, lambda so_far: len(decided(so_far, "retime", REFUSED)) > 1)
    leaves = [decided(decisions, "retime", leg)[-1].gate_time for leg in FLIGHTS_OUT]
    # The step at 07:56 takes the verdict, and the door needs five minutes.
    assert leaves[1] == at("08:01") < min(leaves[0], leaves[2])
