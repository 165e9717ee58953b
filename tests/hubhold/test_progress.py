from hubhold.terminal.progress import counted_progress


def test_without_a_terminal_a_line_now_and_then_has_the_count_and_the_time_left(capsys):
    now = 0
    with counted_progress("Simulating", "runs", lambda: now) as progress:
        for done, seconds in enumerate([0, 2, 20, 25, 60], 1):
            now = seconds
            progress(done, 50, seconds / 240)
    assert capsys.readouterr().err.splitlines() == [
        "Simulating: 3 of 50 runs, about 4 min left.",
        "Simulating: 5 of 50 runs, about 3 min left.",
    ]
