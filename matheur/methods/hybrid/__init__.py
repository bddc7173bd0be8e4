"""The default method: annealing on every core, and set partitioning over the routes that it meets."""
