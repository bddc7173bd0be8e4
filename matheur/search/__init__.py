"""The default search: ruin and recreate under simulated annealing. Start reading at `annealing.py`."""
