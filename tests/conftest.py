import os

# Kernels index raw memory, so the tests run them with every index checked.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
