"""The airline's own formats. Parsers turn text into notices, which `hubhold.engine.core.matching` turns into events."""
