"""Outlooks are worked out in processes of their own, so that looking never holds up a step."""
