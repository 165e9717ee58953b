"""Keeps a long-running process's resident memory close to what it uses.

glibc gives each thread a heap of its own, and keeps what is freed there. Every heap then creeps up to the most that
its thread ever needed, for a day's snapshot or the largest window. Other C libraries are left as they are.
"""

import ctypes
import platform

import numpy as np

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8  # from malloc.h
_NUMPY_KEEPS_BELOW_BYTES = 1024
_NUMPY_KEEPS_OF_A_SIZE = 7


def share_one_heap() -> None:
    """Call it before the threads start. Only the first heap can give all its free pages back."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def fill_array_cache() -> None:
    """numpy keeps a few freed buffers of every small size for reuse, under 4 MB in all.

    Left to itself, that cache fills over weeks as windows of new sizes come, with buffers strewn over pages that can
    then never be given back. Filled at the start, it lies in one piece and stays as it is.
    """
    for size in range(1, _NUMPY_KEEPS_BELOW_BYTES):
        _ = [np.empty(size, np.uint8) for _ in range(_NUMPY_KEEPS_OF_A_SIZE)]


def release_free_memory() -> None:
    """Gives the system every whole page of the heap that is free."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)
