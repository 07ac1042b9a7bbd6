"""The formulas of the user's own problem, as SymPy expressions."""

from .derivation import Derivation, derive

__all__ = ["Derivation", "derive"]
