"""The body as a ladder of cells, and the loads that profiles put on it."""
