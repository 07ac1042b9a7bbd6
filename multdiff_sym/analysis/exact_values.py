"""The exact values with which a numerical code's results are compared.

The solution may jump at an interface, and at t = 0 also inside a layer. A result on a jump could
mean either side, so both are evaluated and the side whose value is nearer to the result is taken.
"""

import numpy as np

from .. import limits
from ..model.argument_types import Side
from ..numeric.arithmetics import Floats, Indices
from .data_points import Edges, require
from .recorded_values import RecordedValues

# A position or time below this is rounding error about 0, and the solver would refuse it.
NEGLIGIBLE = 10.0**-limits.MAGNITUDE
# Units in the last place. This is just more than the distance within which the solver takes a
# position to be on a jump, so a shift by this much selects one side.
_SHIFT_ULPS = 16


class ExactValues:
    """The exact value for each result u at (x, t). `layer` counts from 1, and may be None.

    Attributes
    ----------
    values
        The exact value at each point.
    layers
        The layer, counted from 0, in which each value was taken.
    """

    def __init__(
        self,
        recorded: RecordedValues,
        t: Floats,
        x: Floats,
        u: Floats,
        layer: Floats | None,
    ) -> None:
        self._recorded = recorded
        self._t = t
        self._u = u
        edges = Edges(recorded.solution.problem)
        self._edges = edges.positions
        first, last = edges.possible_layers(x) if layer is None else edges.given_layers(x, layer)

        self.values = np.full(len(x), np.inf)
        self.layers = first.copy()
        self._try(np.arange(len(x)), x, first)
        require(np.isfinite(u - self.values), "x", x, recorded.complaint)

        on_interface = np.flatnonzero(last > first)
        self._try(on_interface, x, last)

        # A position is known to the precision of the larger of itself and its layer's start.
        starts = np.nan_to_num(self._edges[first], neginf=0)
        shift = _SHIFT_ULPS * np.spacing(np.maximum(np.abs(x), np.abs(starts)))
        at_start = np.flatnonzero(t == 0)
        self._try(at_start, x - shift, first)
        self._try(at_start, x + shift, last)

    def _try(self, points: Indices, x: Floats, layers: Indices) -> None:
        """Evaluate the `points` at `x` in these `layers`, and keep the values that are nearer."""
        starts = self._edges[layers]
        positions = np.clip(x, starts, self._edges[layers + 1])
        positions[np.abs(positions) < NEGLIGIBLE] = 0
        # A position on the start of its layer is on the right side of that interface.
        is_on_start = (positions == starts)[points]
        groups: dict[Side, Indices] = {"left": points[~is_on_start], "right": points[is_on_start]}
        for side, group in groups.items():
            if group.size > 0:
                values = self._recorded.at(positions[group], self._t[group], layers[group], side)
                self._keep_nearer(group, values, layers)

    def _keep_nearer(self, points: Indices, values: Floats, layers: Indices) -> None:
        results = self._u[points]
        is_nearer = np.abs(results - values) < np.abs(results - self.values[points])
        improved = points[is_nearer]
        self.values[improved] = values[is_nearer]
        self.layers[improved] = layers[improved]
