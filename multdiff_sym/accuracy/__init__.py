"""Scales, tolerances, and the one loop that raises the precision."""
