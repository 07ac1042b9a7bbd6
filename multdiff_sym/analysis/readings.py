"""`Readings`: one set of measurements, with what was recorded and under which conditions."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ProblemError, located, shown
from ..model.argument_types import NumberLike, NumbersLike
from ..model.arguments import plain
from ..model.numbers import OPEN, Number, Numbers, numbers
from ..model.parameters import stated_values
from ..numeric.arithmetics import Floats
from ..threads import exclusively
from .data_points import exact_times, flat_points, has_text, require
from .quantity_formula import quantity_formula


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Readings:
    """One set of measurements, for `fit`. Several sets may go into one fit.

    Parameters
    ----------
    t, x : array_like
        The times and the positions, in any shapes that `compare` takes. One that is a formula,
        such as x="L", moves with the parameters. The time "inf" is the steady state. For the
        quantity "amount", x may be None.
    values : array_like
        The readings.
    quantity : str, default "u"
        What was recorded: "u", "flux", "passed", "amount", "gradient" or "trapped", or a formula of
        those, x, t and the parameters, such as "b - gain*u".
    sigma : array_like, optional
        The standard deviation of all the readings, or of each.
    layer : array_like, optional
        The layer of each reading, counted from 1. By default a reading on an interface is taken
        to be on its left side.
    set : mapping of str to number, optional
        The parameters that had other values in this experiment than they have in the problem.
        A value may be a formula of the other parameters.
    species : str, optional
        The species that was measured, if the problem has species.

    Notes
    -----
    The arguments become attributes. The arrays are flat copies, with one entry for each reading.

    Examples
    --------
    >>> from multdiff_sym import Readings
    >>> Readings([1, 2, 4], 0.5, [0.32, 0.48, 0.62], quantity="b + u", set={"T": 350})
    <3 readings of b + u, with T = 350>
    """

    t: Numbers
    x: Numbers
    values: Floats
    quantity: str
    sigma: Floats | None
    layer: Floats | None
    set: Mapping[str, Number]
    # The shape in which the values were given, and the name of the set in reports and pictures.
    _shape: tuple[int, ...]
    _label: str
    # The parameters whose values went into the numbers as a file was read, as in "column1 - t0".
    _fixed: frozenset[str] = frozenset()
    species: str | None = None

    @exclusively
    def __init__(
        self,
        t: NumbersLike,
        x: NumbersLike | None,
        values: ArrayLike,
        quantity: str = "u",
        sigma: ArrayLike | None = None,
        layer: ArrayLike | None = None,
        set: Mapping[str, NumberLike] | None = None,
        species: str | None = None,
    ) -> None:
        if not isinstance(species, str | None):
            raise ProblemError(
                f"species must be one name, got {shown(species)}; give each its own Readings(...)"
            )
        recorded = quantity_formula(quantity)
        recorded.check_positions(x)
        plain(values, "values")
        given = {"t": t, "x": x if recorded.needs_positions else 0, "u": values}
        if sigma is not None:
            given["sigma"] = sigma
        if layer is not None:
            given["layer"] = layer
        flat = _flat_points_with_formulas(given)
        if sigma is not None:
            complaint = "is not positive; give each reading's standard deviation"
            require(flat["sigma"] > 0, "sigma", flat["sigma"], complaint)

        vars(self).update(
            t=flat["t"],
            x=flat["x"],
            values=flat["u"],
            quantity=recorded.text,
            sigma=flat.get("sigma"),
            layer=flat.get("layer"),
            set=_checked_set(set),
            species=species,
            _shape=np.shape(values),
            _label="",
        )

    def __setstate__(self, state: dict[str, object]) -> None:
        # The pickle of a fit from an earlier release lacks these.
        vars(self).update({"set": {}, "_shape": (-1,), "_label": ""} | state)

    def __repr__(self) -> str:
        count = len(self.values)
        noun = "reading" if count == 1 else "readings"
        conditions = f", with {conditions_text(self)}" if self.set else ""
        return f"<{count:,} {noun} of {recorded_text(self)}{conditions}>"


def labelled(readings: Readings, label: str, fixed: frozenset[str] = frozenset()) -> Readings:
    """Return the same readings with a name for reports and pictures, such as that of their file.

    `fixed` names the parameters that the numbers were computed from, and which cannot be varied.
    """
    named = copy(readings)
    vars(named).update(_label=label, _fixed=fixed)
    return named


def recorded_text(readings: Readings) -> str:
    """Return what was recorded, as in "flux", or with species as in "flux of NO3"."""
    if readings.species is None:
        return readings.quantity
    return f"{readings.quantity} of {readings.species}"


def conditions_text(readings: Readings) -> str:
    """Return the parameters that the readings set, as in "T = 350, Q = 2*Q0"."""
    entries = []
    for name, value in readings.set.items():
        text = f"{value:.12g}" if isinstance(value, float) else str(value)
        entries.append(f"{name} = {text}")
    return ", ".join(entries)


def _checked_set(given: Mapping[str, NumberLike] | None) -> dict[str, Number]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ProblemError(f"set must map parameters to numbers, as in T = 350; got {shown(given)}")
    with located("set"):
        return stated_values(given)


def _flat_points_with_formulas(given: dict[str, object]) -> dict[str, Numbers]:
    """Apply `flat_points`, which takes only floats, with indices standing in for the formulas."""
    formulas = {}
    if has_text(given["t"]):
        formulas["t"] = exact_times(given["t"], OPEN)
    if has_text(given["x"]):
        formulas["x"] = numbers(given["x"], "x", OPEN)
    indices = {name: np.arange(each.size).reshape(each.shape) for name, each in formulas.items()}
    flat = flat_points({**given, **indices})
    for name, entries in formulas.items():
        flat[name] = entries.ravel()[flat[name].astype(int)]
    return flat
