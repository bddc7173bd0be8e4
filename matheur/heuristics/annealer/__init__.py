"""Ruin and recreate under simulated annealing. `worker.py` is the way in, and `loop.py` the place to start reading."""
