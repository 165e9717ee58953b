"""Speed and memory, measured. None of this is part of the package."""
