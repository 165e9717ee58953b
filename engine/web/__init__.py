"""What the worker serves on `--http`."""
