"""The solver in a process of its own, so that a deadline can be kept whatever HiGHS does."""

from hubhold.engine.stream.solver.deadline import DeadlineSolver

__all__ = ["DeadlineSolver"]
