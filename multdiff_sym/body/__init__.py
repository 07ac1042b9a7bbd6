"""The problem as numbers: layers, positions, loads, scales, and the tridiagonal system."""
