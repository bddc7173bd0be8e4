"""From the lists of orders, depots and vehicles to a problem. `problems.py` leads through the steps."""
