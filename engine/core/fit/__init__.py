"""Whether the feed and the hub file fit each other. Where they do not, every figure of a run is wrong."""
