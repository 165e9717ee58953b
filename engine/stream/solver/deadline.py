"""The worker's side: hands a window to the solver's process, and keeps the drafts in case the plan is late."""

from collections.abc import Sequence

from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window
from hubhold.engine.stream.processes.supervisor import ChildLostError, Supervisor, python_command

_COMMAND = python_command("from hubhold.engine.stream.solver.serve import main; main()")


class DeadlineSolver:
    """A `Solver` that returns or raises `NoPlanError` within `seconds`. `command` starts the process."""

    def __init__(self, seconds: float, command: Sequence[str] = _COMMAND) -> None:
        self._seconds = seconds
        self._supervisor = Supervisor(command, own_session=True)
        self._supervisor.start()

    def __call__(self, window: Window) -> Plan:
        drafts: list[Plan] = []
        try:
            with self._supervisor.exchange(self._seconds) as pipe:
                pipe.send(window)
                while True:
                    final, answer = pipe.recv()
                    if not final:
                        drafts.append(answer)
                    elif isinstance(answer, Plan):
                        return answer
                    else:
                        raise NoPlanError(answer, drafts)
        except ChildLostError as lost:
            # Started now, the next process does not spend the next step's time on loading.
            self._supervisor.start()
            cause = f"the solver passed its deadline of {self._seconds:g} s" if lost.was_late else "the solver died"
            raise NoPlanError(cause, drafts) from None

    def close(self) -> None:
        self._supervisor.close()
