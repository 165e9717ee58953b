"""What the real world has and the paper's lacks."""
