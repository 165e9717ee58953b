"""A child process that hangs, dies or is closed costs one answer, and leaves nothing behind."""

import os
import threading
from contextlib import closing

import pytest

from hubhold.engine.stream.processes.supervisor import ChildLostError, Supervisor, python_command

CHILD = """
import os, time
from hubhold.engine.stream.processes.child import connect

with connect() as pipe:
    while True:
        order = pipe.recv()
        if order == "hang":
            time.sleep(999)
        if order == "die":
            os._exit(1)
        pipe.send(os.getpid())
"""


@pytest.fixture(params=[True, False], ids=["session", "group"])
def supervisor(request):
    with closing(Supervisor(python_command(CHILD), own_session=request.param)) as supervisor:
        yield supervisor


def ask(supervisor, order="answer", seconds=120):
    with supervisor.exchange(seconds) as pipe:
        pipe.send(order)
        return pipe.recv()


@pytest.mark.parametrize(("order", "seconds", "was_late"), [("hang", 0.05, True), ("die", 120, False)])
def test_a_lost_child_is_reaped_and_replaced(supervisor, order, seconds, was_late):
    first = ask(supervisor)
    assert (ask(supervisor), os.getpgid(first)) == (first, first)
    with pytest.raises(ChildLostError) as lost:
        ask(supervisor, order, seconds)
    assert lost.value.was_late == was_late
    with pytest.raises(ProcessLookupError):
        os.getpgid(first)
    assert ask(supervisor) != first
    assert supervisor.starts == 2


def test_closing_ends_the_exchange_in_hand_and_no_child_follows(supervisor):
    closer = threading.Timer(0.05, supervisor.close)
    supervisor.start()
    closer.start()
    with pytest.raises(ChildLostError) as lost:
        ask(supervisor, "hang")
    closer.join()
    assert not lost.value.was_late
    with pytest.raises(ChildLostError):
        ask(supervisor)
    assert supervisor.starts == 1
