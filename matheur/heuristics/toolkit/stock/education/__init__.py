"""The Split and the local search of `stock-hgs`, on an explicit plan with one vehicle type that holds anything."""
