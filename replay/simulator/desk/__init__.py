"""The simulated transfer desk: its escort teams, whom they drive, and the bags."""
