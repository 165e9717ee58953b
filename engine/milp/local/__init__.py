"""Improves a known plan by small changes, where a window is too large or too overloaded for the exact search.

docs/search.md is the design note.
"""
