"""Solves a program in which each flight takes one slot. It knows nothing else of airports."""
