"""Days by policies: running them, adding them up, and writing down what came of it."""
