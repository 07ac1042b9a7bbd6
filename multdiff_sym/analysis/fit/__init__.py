"""Parameters from readings, by least squares."""
