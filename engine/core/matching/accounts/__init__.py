"""Accounts for what the matcher takes: it finds its leg, or it is skipped for a cause and named in a warning."""
