"""From the input topics to the lanes: the Faust agent, its partitions, and the reading of each record."""
