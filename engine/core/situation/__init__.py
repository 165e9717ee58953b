"""What the state means at one minute: each leg's times, passengers and aircraft, and the window to plan."""
