"""The parts that the papers' heuristics share. Places are numbers here, and a giant tour is an array of them."""
