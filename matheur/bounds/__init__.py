"""Lower bounds, and proofs that a problem has no plan. Start reading at `proof.py` or `reasons.py`."""
