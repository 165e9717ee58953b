"""A log of any length, cut into the local days that are simulated one at a time."""
