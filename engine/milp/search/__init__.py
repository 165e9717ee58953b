"""Solves a program in which each flight takes one gate option. It knows nothing else of airports.

docs/search.md is the design note.
"""
