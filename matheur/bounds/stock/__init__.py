"""The bound for split orders where the depots' stock binds, and not the vehicles' capacity. Start at `tree.py`."""
