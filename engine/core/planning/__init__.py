"""When a step falls, which flights it plans, and the window that it cuts out for them."""
