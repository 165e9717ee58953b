"""Child processes that can be ended at a deadline. The solver and the board's outlooks each run in one."""
