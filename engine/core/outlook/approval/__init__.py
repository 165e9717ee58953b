"""Holds as a controller answers them: the cards, the day's answers, and how refusals turned out."""
