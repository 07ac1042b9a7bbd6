"""The words of a picture: its title, and the labels of its axes and curves, with their units."""

from math import inf
from typing import NamedTuple

from ..model.problem import Problem
from ..model.units import followed_by_unit, in_brackets, with_unit


class Labels(NamedTuple):
    """The labels for one quantity of a problem.

    Attributes
    ----------
    problem
        It gives the title, the units, and the letter of a position: x in a slab, and else r.
    quantity
        The name of what is drawn.
    log
        Whether absolute values are drawn, on a logarithmic scale.
    species
        The species that is drawn, if it is just one.
    """

    problem: Problem
    quantity: str
    log: bool = False
    species: str | None = None

    @property
    def position(self) -> str:
        """The label of an axis of positions."""
        return with_unit(self._position_name, self._unit("x"))

    @property
    def time(self) -> str:
        """The label of an axis of times."""
        return with_unit("t", self._unit("t"))

    @property
    def values(self) -> str:
        """The label of the axis or the colour bar of the values."""
        name = f"|{self.quantity}|" if self.log else self.quantity
        if self.species is not None:
            name = f"{name} of {verbatim(self.species)}"
        return with_unit(name, self._unit(self.quantity))

    @property
    def residuals(self) -> str:
        """The label of the residuals of a fit. Their axis is short, so a unit has its own line."""
        return f"residual\n{in_brackets(self._unit(self.quantity))}".strip()

    @property
    def errors(self) -> str:
        """The label of the errors of a numerical code, which have a short axis too."""
        return f"difference\n{in_brackets(self._unit(self.quantity))}".strip()

    @property
    def species_entry(self) -> str:
        """The legend's entry for the species. Matplotlib would hide one that begins with _."""
        name = verbatim(self.species or "")
        return f" {name}" if name.startswith("_") else name

    def at_time(self, time: float) -> str:
        """The legend's entry for a profile."""
        if time == inf:
            return "steady state"
        return followed_by_unit(f"t = {time:.6g}", self._unit("t"))

    def at_position(self, position: float, digits: int) -> str:
        """The legend's entry for a history."""
        return followed_by_unit(f"{self._position_name} = {position:.{digits}g}", self._unit("x"))

    @property
    def _position_name(self) -> str:
        return "x" if self.problem.geometry == "slab" else "r"

    def _unit(self, name: str) -> str:
        return verbatim(self.problem.units.get(name, ""))


def verbatim(text: str) -> str:
    """The user's text as Matplotlib must be given it, to show it as it is written.

    Dollar signs would begin mathematics. They are escaped, since turning `parse_math` off would
    also affect a label that the caller sets later.
    """
    from matplotlib import rcParams

    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text
