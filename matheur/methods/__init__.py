"""A module for each kind of `--method`. Only here are the four engines combined."""
