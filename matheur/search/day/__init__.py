"""What the search needs for trips, releases, breaks and shipments. None of it is compiled for any other problem.

A reload is no visit, but a mark on the visit that follows it, whose leg then leads by way of the depot. So no trip
is ever empty. Load segments end at a reload, and time segments run on through it. Start reading at `trips.py`.
"""
