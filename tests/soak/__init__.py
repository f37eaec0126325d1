"""Real routers under random faults, checked against shortest paths. Start it with `run`."""
