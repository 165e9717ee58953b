"""Messages that count passengers: LDM, PTM, PNL and ADL."""
