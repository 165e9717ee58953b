"""The speed targets: each is measured, and printed beside its limit."""
