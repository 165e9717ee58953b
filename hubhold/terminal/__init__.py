"""What the commands print: decisions, explanations, progress and the worker's log."""
