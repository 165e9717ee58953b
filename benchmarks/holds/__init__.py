"""Holds in closed loop, on real arrival times: the engine against rules that look every minute, and hindsight."""
