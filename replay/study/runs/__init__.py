"""Which simulations a study makes, and making them."""
