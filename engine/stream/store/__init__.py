"""What the worker keeps in Redis."""
