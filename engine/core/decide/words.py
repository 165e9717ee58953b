"""Phrases that reasons share."""


def passengers(count: int) -> str:
    return f"{count} passenger{'' if count == 1 else 's'}"


def dollars(amount: float) -> str:
    return f"${amount:,.0f}"
