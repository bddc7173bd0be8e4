"""Plans with chosen depots, vehicles and amounts, and the moves that serve under every limit."""
