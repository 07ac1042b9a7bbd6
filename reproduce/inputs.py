"""What went into a figure, read back for the report from the `Problem` that was solved."""

from dataclasses import fields
from typing import Any, NamedTuple

import sympy as sp

from multdiff_sym import Problem

from .outcome import Sheet
from .volumes import Grid


class Inputs(NamedTuple):
    """A problem and the grid on which it was solved. `origin` says where the problem came from."""

    origin: str
    problem: Problem
    grid: Grid

    def statements(self) -> list[str]:
        """One line for each kind of input, apart from the layers."""
        problem = self.problem
        parameters = [f"{name} = {_stated(value)}" for name, value in problem.parameters.items()]
        contacts = [self._arguments(interface) for interface in problem.interfaces]
        if len(set(contacts)) == 1:
            contacts = [f"each has {contacts[0]}"]
        times = ", ".join(map(_stated, self.grid.times))
        lines = {
            "Parameters": ", ".join(parameters),
            "Units": ", ".join(f"{name} in {unit}" for name, unit in problem.units.items()),
            f"Left face, at x = {self._shown(problem.start)}": self._arguments(problem.left),
            "Right face": self._arguments(problem.right),
            "Interfaces": "; ".join(contacts),
            "Times": times,
            "Divisions of each layer": str(self.grid.divisions),
        }
        return [f"{label}: {text}" for label, text in lines.items() if text]

    def layers(self) -> Sheet:
        """A table with a row for each layer."""
        rows = []
        for number, layer in enumerate(self.problem.layers, 1):
            values = (layer.thickness, layer.diffusivity, layer.conductivity, layer.initial)
            rows.append([str(number), *map(self._shown, values)])
        return Sheet(("Layer", "Thickness", "Diffusivity", "Conductivity", "Initial value"), rows)

    def _arguments(self, part: Any) -> str:
        """The arguments of a face or an interface, under the keys that they have in a file."""
        values = {field.name: getattr(part, field.name) for field in fields(part)}
        return ", ".join(f"{key} = {self._shown(value)}" for key, value in values.items())

    def _shown(self, value: float | sp.Expr) -> str:
        """A number, or a formula. A formula of the parameters alone is followed by its value."""
        formula = sp.sympify(value)
        if not formula.free_symbols:
            return _stated(value)
        parameters = self.problem.parameters
        if any(symbol.name not in parameters for symbol in formula.free_symbols):
            return f"`{formula}`"
        number = formula.subs({symbol: parameters[symbol.name] for symbol in formula.free_symbols})
        return f"`{formula}` = {float(number):.6g}"


def _stated(number: float | sp.Expr) -> str:
    """A number with all the digits that it was given with."""
    return f"{float(number):.15g}"
