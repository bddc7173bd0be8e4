"""Operators on giant tours: crossovers, a tour improver, and Prins's Split in numpy."""
