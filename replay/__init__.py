"""Logs on disk: replaying them, importing public data as logs, and making days up."""
