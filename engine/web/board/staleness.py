"""Whether a board can be trusted, and if not, why."""

import time

from hubhold.engine.stream.health import HubHealth, Report
from hubhold.engine.web.board.view import HubView
from hubhold.schemas.times import clock_time, to_minute

_OVERDUE_MINUTES = 2
_SILENT_MINUTES = 30


def why_stale(view: HubView, report: Report, clock: str) -> str | None:
    """The gravest cause. A standby knows of the owner only what Redis shows."""
    health = report.hubs.get(view.hub, HubHealth())
    if report.away:
        return report.away[0]
    if fault := view.redis_fault or view.board_fault:
        return fault
    if not view.has_owner:
        return f"No worker owns {view.hub} yet."
    if not report.joined:
        return f"The worker is joining its group, and {view.hub} may have no owner."
    if health.owned and not health.caught_up:
        return f"{view.hub} is catching up with its messages."
    if clock == "wall" and view.next_step is not None and to_minute(view.now()) >= view.next_step + _OVERDUE_MINUTES:
        return f"The step of {clock_time(view.next_step)} is overdue."
    silence = time.monotonic() - view.last_received
    if health.last_received is not None:
        silence = report.now - health.last_received
    if silence >= _SILENT_MINUTES * 60:
        return f"No message has come for {silence // 60:.0f} minutes."
    return None
