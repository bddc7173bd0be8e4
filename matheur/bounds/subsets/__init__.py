"""Proofs for a few split orders, with a column for each set of customers and each base. Start at `tree.py`."""
