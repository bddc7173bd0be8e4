"""Plans from one depot whose orders may be divided between routes."""
