"""SymPy derives every formula that the solver evaluates, and lambdifies it."""
