"""The solver's side: answers each window with any drafts, and then a plan or the cause of having none."""

from collections.abc import Callable

from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.plan import NoPlanError, Plan
from hubhold.engine.model.window import Window
from hubhold.engine.stream.processes.child import connect
from hubhold.engine.stream.processes.memory import fill_array_cache, release_free_memory


def main(solve: Callable[[Window, Callable[[Plan], None]], Plan] = solve_window) -> None:
    fill_array_cache()
    with connect() as pipe:
        while True:
            window = pipe.recv()
            answer: Plan | str
            try:
                answer = solve(window, lambda draft: pipe.send((False, draft)))
            except NoPlanError as error:
                answer = str(error)
            except Exception as error:
                answer = f"the solver failed with {type(error).__name__}"
            pipe.send((True, answer))
            release_free_memory()
