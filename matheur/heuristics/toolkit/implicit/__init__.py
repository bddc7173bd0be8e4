"""Plans whose depots, rotations and vehicles are implied, with their Split and their local search."""
