"""The worker's own log on standard error: text for a person, or one JSON object a line for a collector."""

import json
import logging
import math
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import hubhold
from hubhold.schemas.errors import HubholdError, InputError

log = logging.getLogger(__name__)

Form = Literal["text", "json"]
Level = Literal["debug", "info", "warning", "error"]

_OWN_FOLDER = f"{Path(hubhold.__file__).parent}{os.sep}"
_REPEAT_SECONDS = 30
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}


def default_form() -> Form:
    return "text" if sys.stderr.isatty() else "json"


def log_to_standard_error(form: Form, level: Level, secrets: Iterable[str | None]) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(LineFormatter(form, secrets))
    handler.addFilter(LibraryFilter())
    # `level` is not for the libraries: at debug they print whole requests, with credentials and passengers' names.
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    # Python would print these itself: neither as JSON nor blanked.
    logging.captureWarnings(True)
    threading.excepthook = lambda fault: log.error("A thread ended on a fault.", exc_info=fault.exc_value)
    sys.unraisablehook = lambda fault: log.error("A clean-up failed.", exc_info=fault.exc_value)
    logging.getLogger("hubhold").setLevel(level.upper())


@contextmanager
def logging_faults(form: Form) -> Iterator[None]:
    """Ends the process through the log, so that its last words have the same form and are blanked too."""
    try:
        yield
    except HubholdError as error:
        if form == "text":
            raise
        log.error("%s", error)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except Exception:
        log.exception("The worker stopped on an unexpected fault.")
        sys.exit(1)


class LibraryFilter(logging.Filter):
    """Passes only errors from libraries, and few repeats: aiokafka logs dozens a second while a broker is away."""

    def __init__(self) -> None:
        super().__init__()
        self._last_passed: dict[tuple[str, int, str], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        # Faust logs under the module of whichever class extends it, so the logger's name does not tell who speaks.
        if record.pathname.startswith(_OWN_FOLDER):
            return True
        source = record.pathname, record.lineno, record.name
        if record.levelno < logging.ERROR or 0 <= record.created - self._last_passed.get(source, 0) < _REPEAT_SECONDS:
            return False
        self._last_passed[source] = record.created
        return True


class LineFormatter(logging.Formatter):
    """What a call gives as `extra` becomes JSON fields. `secrets` are blanked, in case a library quotes one."""

    def __init__(self, form: Form, secrets: Iterable[str | None] = ()) -> None:
        super().__init__()
        self._form = form
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        message = self._blank(record.getMessage())
        trace = self._blank(self.formatException(record.exc_info)) if record.exc_info else None
        if self._form == "text":
            return f"{time} {record.levelname} {message}" + (f"\n{trace}" if trace else "")
        line: dict[str, object] = {"time": time, "level": record.levelname, "logger": record.name, "message": message}
        for name, value in vars(record).items():
            if name not in _STANDARD_FIELDS:
                line.setdefault(name, self._plain(value))
        if trace:
            line["exception"] = trace
        return json.dumps(line)

    def _plain(self, value: object) -> object:
        if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        return self._blank(str(value))

    def _blank(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text
