"""Who decides. A policy is told each event at its time, and has no other sight of the day."""
