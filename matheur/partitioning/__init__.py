"""Routes as columns: set partitioning and set covering, handed straight to HiGHS."""
