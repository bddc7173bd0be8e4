"""One module per published heuristic, with its `Parameters` and its `search`."""
