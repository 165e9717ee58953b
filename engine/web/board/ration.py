"""The limit on previews, for the whole worker: it guards the processor, whoever is asking."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hubhold.engine.web.answers import RefusedError

BURST = 5
SECONDS_EACH = 2


class PreviewRation:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._paid_to = clock()
        self._is_running = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        if self._is_running:
            raise RefusedError(429, "Another preview is running. Try again in a moment.", {"Retry-After": "1"})
        now = self._clock()
        if (wait := math.ceil(self._paid_to - now - (BURST - 1) * SECONDS_EACH)) > 0:
            raise RefusedError(429, f"Too many previews. Try again in {wait} s.", {"Retry-After": str(wait)})
        self._paid_to = max(self._paid_to, now) + SECONDS_EACH
        self._is_running = True
        try:
            yield
        finally:
            self._is_running = False
