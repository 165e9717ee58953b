"""Lanes: tasks that each own a part of the input, with its offsets, its state and its outbox."""
