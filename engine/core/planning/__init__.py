"""When a step falls, which flights it plans, and what their window holds beyond the paper's model."""
