"""What the user states: layers, faces, tables and formulas, exact and validated."""
