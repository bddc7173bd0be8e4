"""Proofs about a problem."""
