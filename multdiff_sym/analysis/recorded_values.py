"""The values of a quantity formula in a solution, at finite times and in the steady state.

The solver gives the limits of u and of the flux J. That of the gradient follows from
J = capacity·velocity·u − γ·u_x. The other quantities are refused at t = ∞.
"""

import numpy as np

from ..errors import ProblemError, shown
from ..laplace.body import Body
from ..laplace.places import locate
from ..model.argument_types import Side
from ..model.problem import in_numbers
from ..model.species import one_species
from ..numeric.arithmetics import DOUBLES, Floats, Indices
from ..solution import Solution
from .quantity_formula import QuantityFormula


class RecordedValues:
    """What would be recorded, if the solution were the truth and the formula the instrument."""

    def __init__(self, solution: Solution, formula: QuantityFormula) -> None:
        self.solution = solution
        self._formula = formula

    @property
    def complaint(self) -> str:
        """What to say of a point at which the value is not finite."""
        if self._formula.is_plain:
            return "has no finite exact value at its time; leave the point out"
        return (
            f"gives the quantity {shown(self._formula.text)} no finite real value; "
            "check the formula and its parameters, or leave the point out"
        )

    def at(self, x: Floats, t: Floats, layers: Indices, side: Side) -> Floats:
        """Return the value at each point. `layers` count from 0, and agree with x and `side`."""
        is_steady = t == np.inf
        variables = {"x": x, "t": t}
        for name in self._formula.quantities:
            values = np.empty(len(t))
            if is_steady.any():
                values[is_steady] = self._steady(name, x[is_steady], layers[is_steady], side)
            if not is_steady.all():
                values[~is_steady] = self._transient(name, x[~is_steady], t[~is_steady], side)
            variables[name] = values
        return self._formula.evaluate(variables, self.solution.problem.parameters)

    def _transient(self, name: str, x: Floats, t: Floats, side: Side) -> Floats:
        if name == "amount":
            return np.asarray(self.solution.amount(t), dtype=float)
        evaluate = self.solution if name == "u" else getattr(self.solution, name)
        return np.asarray(evaluate(x, t, side=side), dtype=float)

    def _steady(self, name: str, x: Floats, layers: Indices, side: Side) -> Floats:
        if name == "u":
            return np.asarray(self.solution.steady_state(x, side), dtype=float)
        if name == "flux":
            return np.asarray(self.solution.steady_flux(x, side), dtype=float)
        if name == "gradient":
            return self._steady_gradient(x, layers, side)
        raise ProblemError(
            f"the quantity {name} is not available at t = inf, where only u, flux and gradient "
            "are; give a late time"
        )

    def _steady_gradient(self, x: Floats, layers: Indices, side: Side) -> Floats:
        self.solution._grid.check_quantity("gradient")
        problem = in_numbers(self.solution.problem)
        if self.solution.species is not None:
            problem = one_species(problem, self.solution.species)
        body = Body(problem, DOUBLES)
        flux = self._steady("flux", x, layers, side)
        no_error = np.zeros(len(x))
        # Without a flow u is not used, and it may grow without end although the flux settles.
        u = np.zeros(len(x))
        if body.layers.flux_has_u[layers].any():
            u = self._steady("u", x, layers, side)
        gradient, _ = locate(body, x, side).flux_law(body).gradient(flux, u, no_error, no_error)
        return gradient
