"""Holds that a controller has to accept: the plan with and without them, proposals, and refusals."""
