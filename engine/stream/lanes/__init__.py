"""Lanes: tasks that each own a share of the input, with its offsets, its state and its outbox."""
