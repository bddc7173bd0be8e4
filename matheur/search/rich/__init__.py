"""What the search needs for a rich problem. None of it is compiled for any other.

There, when and where a route drives depends on its vehicle. So a route's segments are those of its own vehicle, and
another one is tried by going along the whole route. Start reading at `vehicle_choice.py`.
"""
