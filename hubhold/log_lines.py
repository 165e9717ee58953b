"""The worker's own log on standard error: text for a person, or one JSON object a line for a collector."""

import json
import logging
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Literal

from schemas.errors import HubholdError, InputError

log = logging.getLogger(__name__)

Form = Literal["text", "json"]
Level = Literal["debug", "info", "warning", "error"]

_OWN_LOGGERS = ("engine", "hubhold", "replay")
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}


def default_form() -> Form:
    return "text" if sys.stderr.isatty() else "json"


def log_to_standard_error(form: Form, level: Level, secrets: Iterable[str | None]) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(LineFormatter(form, secrets))
    # `level` is not for the libraries: at debug they print whole requests, with credentials and passengers' names.
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _OWN_LOGGERS:
        logging.getLogger(name).setLevel(level.upper())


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
