"""Deciding what the columns of a list mean: from their titles, their units and their values, across the tables."""
