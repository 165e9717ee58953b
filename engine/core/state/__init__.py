"""What the core remembers about a hub, and how an event changes it."""
