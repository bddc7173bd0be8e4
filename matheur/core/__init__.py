"""What all methods share: the problem as arrays, tours and their exact evaluation, the clock, and the result."""
