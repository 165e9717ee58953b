import gzip
import json
from datetime import UTC, date, datetime, timedelta

import pytest

from hubhold import InputError, load_hub_file, load_log, write_event
from hubhold.replaying.logs import LogTally, read_logs
from tests.teletype import BAD, CONFIG, LOG, NAME, PTM, UNUSED, late, sent, timetable

DAY = date(2026, 3, 2)


def at(hour, minute=0, day=2):
    return datetime(2026, 3, day, hour, minute, tzinfo=UTC)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / str(index) for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        read.tally, read.letters = LogTally(), []
        return list(read_logs(paths, CONFIG, read.letters.append, tally=read.tally, **options))

    return read


def only(kind, events):
    return [event for event in events if event.type == kind]


def as_json(events):
    return "".join(write_event(event) + "\n" for event in events)


def test_a_timetable_is_known_before_all_else_whatever_the_order_of_the_files(read):
    events = read(LOG, timetable())
    assert events[0].at <= at(7) - timedelta(days=1)
    assert [event.type for event in events[:3]] == ["schedule"] * 3
    assert [(event.at, event.time) for event in only("estimate", events)] == [(at(0, 50), at(7, 25))]
    assert read(timetable(), LOG) == events


def test_message_events_and_teletype_give_the_same_events(read):
    lines = [
        json.dumps({"type": "message", "hub": "NBO", "at": time.isoformat(), "text": text})
        for time, text in [(at(0, 50), late()), (at(1), PTM)]
    ]
    events = read(timetable(), "\n".join(lines))
    assert events == read(timetable(), LOG)
    assert NAME not in as_json(events)


def test_a_message_without_a_time_goes_with_the_one_before_it_or_else_the_first(read):
    log = late(arrives="0710") + "NNNN\n" + LOG + late(arrives="0730")
    assert [event.at for event in only("estimate", read(timetable(), log))] == [at(0, 50), at(0, 50), at(1)]
    assert only("estimate", read(late(), start=DAY))[0].at == at(0)


def test_messages_without_a_month_are_dated_by_the_other_files_or_need_a_date(read):
    log = sent("020050", late())
    assert read(log, as_json(read(timetable()))) == read(log, timetable()) == read(log, timetable(), start=DAY)
    with pytest.raises(InputError, match="--date"):
        read(log)


def test_daily_files_are_dated_one_from_another(read):
    files = [sent(f"{day:02}0050", late(f"{day:02}")) for day in (2, 12, 22, 31, 5)]
    days = [f"{event.at:%m-%d}" for event in only("estimate", read(*files, start=DAY))]
    assert days == ["03-02", "03-12", "03-22", "03-31", "04-05"]


def test_a_season_is_taken_whole_alone_and_only_around_a_log(read):
    season = timetable("01FEB26", "31MAR26")
    assert len(read(season)) == 3 * 59
    legs = only("schedule", read(season, LOG + sent("050050", late("05")), start=DAY))
    assert {leg.scheduled.day for leg in legs} == {2, 3, 4, 5, 6, 7}
    assert {leg.at for leg in legs if leg.tail is None} == {at(0, day=1)}
    assert (read.tally.days_taken, read.tally.late) == ((DAY, date(2026, 3, 7)), 0)


def test_a_long_conversion_reads_back_whole_though_its_timetable_keeps_an_early_time(read):
    days = [DAY + timedelta(days=days) for days in range(0, 50, 7)]
    log = "".join(sent(f"{day:%d}0050", late(f"{day:%d}")) for day in days)
    events = read(timetable("01FEB26", "30JUN26"), log, start=DAY)
    assert (read(as_json(events)), read.letters) == (events, [])


def test_messages_with_whole_dates_need_no_other(read):
    assert [event.type for event in read("ASM\nUTC\nNEW\nKQ500/02MAR26\nJ 738 C16Y129\nNBO0900 EBB1015\n")] == [
        "schedule"
    ]


def test_a_fortnight_is_taken_whole_with_a_log(read):
    assert len({leg.leg for leg in only("schedule", read(timetable("01MAR26", "14MAR26"), LOG))}) == 3 * 14


def test_bad_skipped_and_unmatched_messages_are_counted_apart(read):
    unknown = sent("020200", PTM.replace("KQ101/02MAR", "KQ999/02MAR"))
    read(timetable(), LOG + sent("020110", BAD) + sent("020120", UNUSED) + unknown)
    assert (read.tally.dead_letters, read.tally.skipped) == (1, 1)
    assert read.letters[0].line == 19
    read(timetable(), sent("020200", "LDM\nKQ999/02.5YTST.Y150.2/4\n-NBO.40/40/0/0.T0.PAX/80\n"))
    assert read.tally.unmatched == 1


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
        lambda text: f"```text\n{text}```\n".replace(" ", "\xa0").encode("cp1252"),
        lambda text: b"RFH " + (2).to_bytes(4) + (36).to_bytes(4) + bytes(24) + text.encode(),
    ],
    ids=["gzip utf-16 crlf", "pasted", "mq"],
)
def test_files_read_the_same_however_they_were_saved(read, save):
    assert read(save(timetable()), save(LOG)) == read(timetable(), LOG)


@pytest.mark.parametrize(
    "save",
    [
        json.dumps,
        lambda objects: json.dumps(objects, indent=2),
        lambda objects: "\n".join(json.dumps(each, indent=0) for each in objects),
        lambda objects: "".join(map(json.dumps, objects)),
    ],
    ids=["array", "indented array", "pretty objects", "run together"],
)
def test_events_need_not_be_one_to_a_line(read, save):
    events = read(timetable(), LOG)
    assert read(save([json.loads(write_event(event)) | {"note": '}{"['} for event in events])) == events
    assert read.letters == []


def test_a_pretty_printed_event_that_is_cut_short_takes_no_other_with_it(read):
    events = read(timetable())
    first, second, third = (json.dumps(json.loads(write_event(event)), indent=2) for event in events)
    assert read("\n".join([first, second[:30], third])) == [events[0], events[2]]
    assert [letter.line for letter in read.letters] == [first.count("\n") + 2]


def test_a_pasted_hub_file_and_several_logs_load_from_python(tmp_path):
    (tmp_path / "hub").write_text('```toml\nhub\xa0= "NBO"\ncarriers = ["KQ"]\n```\n', encoding="utf-8")
    (tmp_path / "ssim").write_text(timetable())
    (tmp_path / "log").write_text(LOG)
    events = load_log([tmp_path / "ssim", tmp_path / "log"], load_hub_file(tmp_path / "hub"), date=DAY)
    assert only("manifest", events)[0].connections[0].economy == 9
