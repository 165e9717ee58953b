"""Text as people and gateways save it: encodings, tables and the values in their cells."""
