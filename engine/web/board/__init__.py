"""The board's JSON API: its routes, and what they read and send."""
