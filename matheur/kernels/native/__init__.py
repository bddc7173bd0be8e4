"""From kernels to machine code and back from the cache. Only `translation`, `pipeline` and `lowering` need numba."""
