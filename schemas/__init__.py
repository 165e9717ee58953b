"""What crosses a boundary: events in, decisions out, and the hub file."""
