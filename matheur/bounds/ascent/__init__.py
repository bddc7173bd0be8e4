"""A Lagrangian bound that needs no linear program and no dense matrix, for problems that are too large for a proof."""
