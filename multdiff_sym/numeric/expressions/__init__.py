"""Formulas that hold the user's numbers: evaluated, cut at their switches, and compared."""
