"""Balls that are sure to hold the value of a formula or a constant."""
