"""The airline's own formats. Parsers turn text into notices, which `engine.core.matching` turns into events."""
