"""The decision core, the window MILP, its audit, and the stream worker around them."""
