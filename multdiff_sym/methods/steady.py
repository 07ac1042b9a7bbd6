"""What the solution tends to as t → ∞: its steady state and flux, and the time lag.

The limit is s·ū at two values of s near 0, which must agree. The next term of that expansion gives the time lag.
"""

import math
from typing import Any

import numpy as np
from flint import arb

from ..accuracy.promise import AccurateMethod
from ..errors import AccuracyError, ProblemError
from ..laplace.fields import Field, Quantity, Request
from ..laplace.places import Places
from ..laplace.transfer import SummedTransfer
from ..model.numbers import packed
from ..numeric.arithmetics import DOUBLES, Arithmetic, Reals, Scalar
from .laplace_inversion import Laplace
from .settling import APART, MOST_BITS, depth_of, near_zero

_NOUNS = {"u": "state", "flux": "flux"}
_UNBOUNDED = object()
_TAIL_BITS = 1100  # more than this is not spent on telling a steady flux from 0


def steady_state(method: Laplace, places: Places) -> Reals:
    """u at the places as t → ∞, in the method's arithmetic."""
    depth = depth_of(method, bits := method.arithmetic.bits + 8)
    # Only a body that keeps what it is given needs the second precision, for its inflows of size 1/s to cancel.
    for ar in map(
        method.arithmetic.finer, (bits + 2 * APART, bits + min(depth, MOST_BITS) + 2 * APART)
    ):
        with ar.working():
            _, total, (_, error) = near_zero(method, ar, "u", places, bits, depth)
            first, second = ar.size(total).max(axis=1)
            allowed = second * np.exp(ar.binary([method.accuracy.allowed("u") - 1]))[0]
            if not error <= allowed:
                continue
            if second <= first / 2:
                return method.arithmetic.binary(np.zeros(len(places)))
            if second > 2 * first:
                raise ProblemError(
                    "there is no steady state: the inflows never balance; ask for a late time"
                )
            if ar.size(total[0] - total[1]).max() <= allowed:
                return method.arithmetic.binary(total[1, : len(places)])
    if second + error <= first / 2:
        return method.arithmetic.binary(np.zeros(len(places)))
    raise AccuracyError(
        "the steady state cannot be found to the promised accuracy; ask for a late time"
    )


def steady_tails(method: Laplace, places: Places) -> Reals:
    """u at the places as t → ∞, each value to its own digits."""
    return method.arithmetic.binary([u for u, _ in _expansion(method, "u", places, False)])


def steady_flux(method: Laplace, places: Places) -> Reals:
    """The flux at the places as t → ∞, each value to its own digits."""
    return method.arithmetic.binary([flux for flux, _ in _expansion(method, "flux", places, False)])


def time_lag(method: Laplace, places: Places) -> Reals:
    """The t at which the line that `passed` tends to is 0."""
    if any(flux == 0 for flux, _ in _expansion(method, "flux", places, False)):
        raise ProblemError(
            "there is no time lag where the steady flux is 0; ask at a place where a flux lasts"
        )
    lags = [lag for _, lag in _expansion(method, "flux", places, True)]
    if any(lag is None for lag in lags):
        raise ProblemError(
            "there is no time lag: `passed` tends to no straight line, as in a half-space; ask for a late time"
        )
    return method.arithmetic.binary(lags)


def _expansion(
    method: Laplace, name: Quantity, places: Places, lagging: bool
) -> list[tuple[Scalar, Scalar | None]]:
    """By place, the J and the lag in s·J̄ = J·(1 − lag·s + …). A J that no precision tells from 0 is 0."""
    depth = depth_of(method, bits := method.arithmetic.bits + 8)
    found: dict[int, tuple[Scalar, Scalar | None]] = {}
    least = bits + depth + 3 * APART
    precisions = [bits + 2 * APART] * (not lagging) + [least, least + _TAIL_BITS] * (
        depth <= MOST_BITS
    )
    for ar in map(method.arithmetic.finer, precisions):
        with ar.working():
            s, total, errors = near_zero(method, ar, name, places, bits, depth, lagging)
            [share] = np.exp(ar.binary([method.accuracy.allowed("u") - 1]))
            for index in set(range(len(places))) - found.keys():
                values, is_last = total[:, index], ar.bits > least
                flux = _limit(ar, values, errors, share, is_last)
                if flux is _UNBOUNDED:
                    raise ProblemError(
                        f"there is no steady {_NOUNS[name]}: it grows without end; ask for a late time"
                    )
                if flux is not None and (flux == 0 or not lagging):
                    found[index] = flux, None
                elif flux is not None:
                    slopes, doubts = (
                        np.diff(values) / np.diff(s),
                        2 * (errors[:-1] + errors[1:]) / s[:-1],
                    )
                    if (slope := _limit(ar, slopes, doubts, share, is_last)) is not None:
                        found[index] = flux, None if slope is _UNBOUNDED else -slope / flux
        if len(found) == len(places):
            return [found[index] for index in range(len(places))]
    raise AccuracyError(
        f"the steady {_NOUNS[name]} cannot be found to the promised accuracy; ask for a late time"
    )


def _limit(
    ar: Arithmetic, values: Reals, errors: Reals, share: Scalar, is_last: bool
) -> Scalar | None:
    """What the last two values tend to, which may be `_UNBOUNDED`; or None if that takes more precision."""
    (first, second), (before, error) = ar.size(values[-2:]), ar.size(errors[-2:])
    if ar.size(values[-1:] - values[-2:-1])[0] + error + before <= share * second:
        return values[-1]
    if second - error > 2 * (first + before):
        return _UNBOUNDED
    if 2 * (second + error) <= first - before or (is_last and second <= error < math.inf):
        return ar.binary([0.0])[0]
    return _UNBOUNDED if is_last and 4 * (error + before) <= share * second else None  # as log s is


def asymptote(
    method: AccurateMethod,
    ar: Arithmetic,
    slowest: float,
    quantities: tuple[Quantity, ...],
    places: Places,
    times: Reals,
) -> dict[Quantity, Field]:
    """The straight line in t that each quantity tends to, in a finite body with constant data and no decay.

    It comes from the pole at s = 0, of order two at most. If H = c_0 + c_1 s + … is the transform without that pole,
    then c_0 and c_1 are the real part and the slope of H at one tiny imaginary s. No mode takes longer than `slowest`.
    """
    bits, is_sealed = (
        ar.bits + APART,
        not any(face.of_u for face in method.body(DOUBLES).faces.values()),
    )
    asked: Any = tuple({"flux" if name == "passed" else name for name in quantities})
    widths = {
        name: len(method.problem.layers) if name == "amount" else len(places) for name in quantities
    }
    with (finest := ar.finer(2 * bits)).working():
        lines = {
            name: finest.binary(np.zeros((2, 2, width))) for name, width in widths.items()
        }  # [error?, power of t]
        for load in method.loads:
            with (fine := finest if load.side else ar.finer(bits)).working():
                step = fine.binary([arb((1, -bits))]) / slowest
                s = step * fine.namespace["imaginary_unit"]()
                responses = SummedTransfer(
                    method.body(fine), load, Request(asked, places, math.inf, 1 / slowest)
                )(s)
                level = 1 if load.signal is None else fine.reals(packed([load.signal]))[0]
                for name, line in lines.items():
                    stores = is_sealed and name in ("u", "amount")
                    values, size = (
                        part[0] * level for part in responses["flux" if name == "passed" else name]
                    )
                    values, size = (values * s, size * step) if stores else (values, size)
                    error = fine.size(size * fine.tolerance) + fine.size(fine.radius(values))
                    if order := bool(load.side) + stores + (name == "passed"):
                        line[:, order - 1] += [fine.real(values), error]
                    if order == 2:
                        line[:, 0] += [fine.imag(values) / step, error / step]
        rounded = {name: ar.binary(line) for name, line in lines.items()}
    powers, fields = np.column_stack([0 * times + 1, times]), {}
    for name, (line, error) in rounded.items():
        fields[name] = Field(
            ar.product(powers, line), ar.product(powers, error + 2 * ar.tolerance * ar.size(line))
        )
    return fields
