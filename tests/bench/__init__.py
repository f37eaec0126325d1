"""The benchmark: ripd, FRR and BIRD through the same scenarios. Start it with tests/bench/run."""
