"""One module per formulation. Each has a page with its mathematics in the project's models/ folder."""
