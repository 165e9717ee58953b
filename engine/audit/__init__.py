"""Checks and costs a plan. It shares no code with the MILP, so that each can catch the other out."""
