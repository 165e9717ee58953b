"""Memory that a process has finished with goes back to the system. Each case needs a fresh process."""

import platform
import subprocess
import sys

import pytest

from tests.paths import CHECKOUT

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's heap is looked after")

_START = """
import threading
import numpy as np
from hubhold.engine.stream.processes.memory import *

def megabytes():
    return int(next(line for line in open("/proc/self/status") if line.startswith("RssAnon")).split()[1]) / 1024
"""


def growth(setting_up, work):
    program = f"{_START}\n{setting_up}\nbefore = megabytes()\n{work}\nprint(megabytes() - before)"
    return float(subprocess.run([sys.executable, "-c", program], cwd=CHECKOUT, capture_output=True, check=True).stdout)


def test_what_a_thread_needed_for_one_snapshot_is_given_back():
    # Once glibc has seen a large block freed, it takes the next from the heap, and keeps it there.
    work = """
thread = threading.Thread(target=lambda: [len(b"x" * 20_000_000) for _ in range(2)])
thread.start()
thread.join()
release_free_memory()
"""
    assert growth("", work) > 15
    assert growth("share_one_heap()", work) < 1


def test_arrays_of_new_sizes_take_no_more_memory():
    work = "for size in range(1, 2000): arrays = [np.ones(size, np.uint8) for _ in range(10)]"
    assert growth("", work) > 3
    assert growth("fill_array_cache()", work) < 1
