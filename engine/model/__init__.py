"""One window as a problem, and a plan as its answer, whatever solves it."""
