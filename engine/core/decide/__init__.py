"""From a checked plan to the decisions that are published."""
