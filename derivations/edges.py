"""Values and slopes at the edges of layers, and the package's conditions on them.

Each value and each slope is an unknown of its own, which prints as the paper writes it. Layers and
edges are given by their indices in LaTeX, such as "i+1".
"""

import sympy as sp

from .notation import t
from .operations import Named, Residual, called
from .package import equations


def indexed(letter: str, index: str) -> sp.Symbol:
    """A positive constant of a layer or of an interface."""
    return sp.Symbol(f"{letter}_{{{index}}}", positive=True)


def position(edge: str) -> sp.Symbol:
    """The paper's l with this index."""
    return sp.Symbol(f"l_{{{edge}}}", real=True)


def value(layer: str, edge: str, letter: str = "u") -> sp.Expr:
    """The unknown of a layer at an edge."""
    return sp.Function(f"{letter}_{{{layer}}}")(position(edge), t)


def slope(layer: str, edge: str, letter: str = "u") -> sp.Expr:
    """Its derivative in x there."""
    return sp.Function(rf"\frac{{\partial {letter}_{{{layer}}}}}{{\partial x}}")(position(edge), t)


def datum(edge: str) -> sp.Expr:
    """The paper's g(t) with this index."""
    return sp.Function(f"g_{{{edge}}}")(t)


def package_residual(equation: str, residual: sp.Expr) -> Named:
    """What the package sets to zero in place of the paper's equation with this number."""
    return called(rf"\mathcal{{R}}_{{\mathrm{{{equation}}}}}^{{\mathrm{{pkg}}}}", residual)


class Interface:
    """The symbols at the interface after a layer, with a letter for the unknown."""

    def __init__(self, layer: str = "i", next_layer: str = "i+1", letter: str = "u") -> None:
        self.u = value(layer, layer, letter)
        self.u_next = value(next_layer, layer, letter)
        self.slope = slope(layer, layer, letter)
        self.slope_next = slope(next_layer, layer, letter)
        self.gamma = indexed(r"\gamma", layer)
        self.gamma_next = indexed(r"\gamma", next_layer)
        self.theta = indexed(r"\theta", layer)
        self.H = indexed("H", layer)

    def residuals(self) -> tuple[Named, Named]:
        """The package's forms of eqs. (10a) and (10b)."""
        flux = equations.flux(self.slope, self.gamma)
        next_flux = equations.flux(self.slope_next, self.gamma_next)
        contact = equations.interface(self.u, self.u_next, flux, self.theta, 1 / self.H)
        return package_residual("10a", contact), package_residual("10b", next_flux - flux)

    def balance(self, factor: sp.Expr, next_factor: sp.Expr) -> Residual:
        """The printed condition that a factor times the slope is the same on both sides."""
        return Residual(factor * self.slope, next_factor * self.slope_next)
