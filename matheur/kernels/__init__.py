"""The compiler for kernels, and the problem, distances and route segments as kernels see them."""
