"""The formulas of the user's own problem, as SymPy expressions."""
