"""Phrases that reasons share."""


def passengers(count: int) -> str:
    return f"{count} passenger{'' if count == 1 else 's'}"


def dollars(amount: float) -> str:
    return f"${amount:,.0f}"


def percent(chance: float) -> str:
    """Only what is certain reads as 0% or 100%."""
    return f"{min(max(chance, 0.01), 0.99) if 0 < chance < 1 else chance:.0%}"


def bags(count: int) -> str:
    return f"{count} bag{'' if count == 1 else 's'}"
