"""Logs through a real worker: publishing them, streaming a day, and playing one for the board."""
