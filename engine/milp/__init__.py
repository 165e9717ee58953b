"""The window as a mixed-integer program, solved with HiGHS."""
