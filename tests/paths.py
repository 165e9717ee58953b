"""Where the tests find files."""

from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
EXAMPLES = CHECKOUT / "tests" / "examples"
PUBLIC_DATA = CHECKOUT.parent / "shared" / "data"  # other people's data; tests that need it skip without it
