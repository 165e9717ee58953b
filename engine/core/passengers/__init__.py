"""Connecting passengers, from manifest lines to groups with their odds, escorts and rebookings."""
