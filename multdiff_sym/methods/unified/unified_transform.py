"""The unified transform method of Sheils, Applied Mathematical Modelling 46 (2017) 450-464, in doubles.

For each ν on a contour in the upper half plane, the global relations of the layers at k = ±ν/√D, the interface
conditions and the face conditions form one banded linear system for the time transforms of u and of the flux on every
edge. The solution is the integral over ν of `symbolic.global_relation.integrands`. The real-line integral of the
initial profile is moved to the same contour, after splitting the profile at x, so that early times cost no more.

The contour is Sheils' ν = i sin(π/8 − iθ), divided by √t to suit any time scale, with the trapezoidal rule in θ.

The data of a face enter as ∫₀ᵗ exp(−ν²(t − τ)) g dτ ≈ g(t)/ν², so on that face the integrand has nothing to make it
decay. There a given value or flux falls short by 3/4, the share of a half turn that the contour sweeps, and the
flux through a face of given value diverges. This is the method's own fault, and is left as it is.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...accuracy import scales
from ...errors import AccuracyError, ProblemError, located, warn
from ...forcing.piecewise import expand
from ...laplace.body import Body
from ...laplace.fields import Field, Method, Quantity
from ...laplace.loads import loads_of
from ...laplace.places import Places, probes
from ...layers.registry import beyond_the_paper
from ...model.formula import t
from ...model.numbers import Numbers
from ...model.problem import Problem
from ...numeric.arithmetics import DOUBLES, Complexes, Floats, Mask, OutOfPrecision
from ...numeric.progress import blocks, tracked
from ...symbolic import global_relation
from ..fourier import InitialProfile
from .edge_system import solve_edges

_ANGLE = (
    np.pi / 8
)  # halfway between the poles on the real axis and the rays where exp(−ν²t) stops decaying
_STEP = 1 / 16  # in θ; the rule's error is exp(−2π·angle/step), below rounding
_REACH = 37  # in θ; integrands that fall as 1/ν² only are followed down to rounding
_FADED = 750  # exp(−ν²t) underflows past this real part of ν²t
_WINDOW = 4  # times within this factor share a contour
_PROBES = 8  # layers in which the solution is looked at for its scale
_NEAR = 1e-6  # within this share of a diffusion length from a face with data, the flux loses over six digits
_USELESS = 1e-6  # a result whose rounding error is over this share of its scale is refused


def unified(problem: Problem, digits: int | None) -> Method:
    """Sheils' method, for slabs with any interfaces and any boundary data."""
    if reason := beyond_the_paper(problem):
        raise ProblemError(f"the method 'unified' does not cover {reason}; use the method 'summed'")
    if digits is not None:
        raise ProblemError(
            "the method 'unified' works in doubles only; leave out digits or use the method 'summed'"
        )
    return _Unified(problem)


def _contour(latest: float) -> tuple[Complexes, Complexes]:
    """Nodes ν on the right half of the contour, and weights whose sum's real part is the integral over all of it."""
    angles = _ANGLE - 1j * np.arange(_STEP / 2, _REACH, _STEP)
    return 1j * np.sin(angles) / np.sqrt(latest), 2 * _STEP * np.cos(angles) / np.sqrt(latest)


class _Unified:
    def __init__(self, problem: Problem) -> None:
        self.loads = loads_of(problem, None)
        with _in_doubles():
            self.body = Body(problem, DOUBLES)
            self.initial = InitialProfile(self.body, self.loads)
            self.slowness = self.body.layers.inverse_root_diffusivity[:, None]

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        body, instants, probed = (
            self.body,
            DOUBLES.reals(times),
            places + probes(self.body, _PROBES),
        )
        wanted: tuple[Quantity, ...] = ("u", *quantities)
        # The integrals, and those of the sizes of their terms, as [time, column].
        sums = {
            name: np.zeros((2, len(times), body.count if name == "amount" else len(probed)))
            for name in wanted
        }
        windows, heights = np.ceil(np.log(instants) / np.log(_WINDOW)), np.zeros(len(times))
        with _in_doubles():
            for window in tracked(np.unique(windows), "contours"):
                rows, (nodes, weights) = (
                    np.flatnonzero(windows == window),
                    _contour(_WINDOW**window),
                )
                for side, transform, height in self._time_transforms(nodes * nodes, times[rows]):
                    count, heights[rows] = transform.shape[1], np.maximum(heights[rows], height)
                    for block in blocks(count, 4 * body.count + len(probed)):
                        factors = transform[:, block] * weights[:count][block]
                        for name, terms in self._integrands(
                            tuple(sums), probed, side, nodes[:count][block]
                        ):
                            sums[name][:, rows] += (
                                (factors @ terms.T).real,
                                np.abs(factors) @ np.abs(terms).T,
                            )
            faulty = {
                load.side: self._faulty(load.side, probed, instants)
                for load in self.loads
                if load.side
            }
            sound = sum(faulty.values(), np.zeros(len(probed))) == 0
            self._check(sums, sound, heights, instants)
        for side, beside in faulty.items():
            if beside[:, : len(places)].any():
                warn(
                    f"the method 'unified' is faulty on the {side} face, whose data are not zero; use 'summed' there"
                )
        kept = {
            name: sums[name][:, :, : None if name == "amount" else len(places)]
            for name in quantities
        }
        return {
            name: Field(values, sizes * DOUBLES.tolerance) for name, (values, sizes) in kept.items()
        }

    def _time_transforms(
        self, rates: Complexes, times: Numbers
    ) -> Iterator[tuple[str | None, Complexes, Any]]:
        """For each load its face, its transform by time and node, and roughly the least |u| that it has caused."""
        body, instants, ends = self.body, DOUBLES.reals(times), DOUBLES.line.points(times)
        starts = np.append(0, ends[:-1])
        for load in self.loads:
            if load.side is None or load.signal is None:
                ages = np.outer(instants, rates)
                yield None, np.exp(-ages[:, ages[0].real < _FADED]), self.initial.height()
                continue
            with located(load.name):
                parts = expand(
                    DOUBLES, load.signal, t, starts[0], ends[-1], marks=ends, closed=False
                )
            transform = np.sum([part.moments(starts, ends, -rates) for part in parts], axis=0)
            for row, span in enumerate(DOUBLES.gap(ends, starts)[1:], 1):
                transform[row] += np.exp(-rates * span) * transform[row - 1]
            # The body draws no more flux for each unit of u than its first layer conducts and all its layers store.
            end, face = -(load.side == "right"), body.faces[load.side]
            draw = (
                1 / body.thickness[end]
                + np.sum(body.layers.capacity * body.thickness)
                / body.layers.conductivity[end]
                / instants
            )
            height = (
                abs(face.gain) * np.abs(transform).max(axis=1) / instants / (face.a + face.b * draw)
            )
            yield load.side, transform, height

    def _integrands(
        self, quantities: tuple[Quantity, ...], places: Places, side: str | None, nu: Complexes
    ) -> Iterator[tuple[Quantity, Complexes]]:
        """[column, node] for a load whose time transform is 1, to be integrated over ν.

        The waves from the left and from the right come apart, since they cancel in a layer that is nearly steady.
        """
        body, initial, layer, k = self.body, self.initial, places.layer, self.slowness * nu
        h, diffusivity, gamma = (
            body.thickness[:, None],
            body.layers.diffusivity[:, None],
            body.layers.conductivity[:, None],
        )
        ends, within, totals = (
            np.zeros((2, *k.shape), complex),
            np.zeros((2, 1, 1)),
            np.zeros(h.shape),
        )
        if side is None:
            ends = np.array([initial.behind_right_edge(k), initial.ahead_of_left_edge(k)])
            within, totals = np.array(initial.around(places, k)), initial.totals[:, None]
        solved = solve_edges(body, k, side, *ends)
        placed = k[layer], diffusivity[layer], gamma[layer], h[layer], places.depths(body)[:, None]
        for pick in np.eye(2)[:, :, None, None]:
            edges = solved * np.repeat(pick, 2, axis=0)
            u, flux = global_relation.integrands()(
                DOUBLES, *placed, *edges[:, layer], *within * pick
            )
            for name in quantities:
                if name == "amount":
                    arguments = (
                        k,
                        diffusivity,
                        gamma,
                        np.expm1(1j * k * h),
                        *edges,
                        *ends * pick,
                        totals / 2,
                    )
                    [content] = global_relation.content_integrand()(DOUBLES, *arguments)
                    yield name, content * self.slowness * body.layers.capacity[:, None]
                else:
                    # Integrating over time divides by −ν². What that leaves at t = 0 has no pole above the contour.
                    terms = u if name == "u" else flux if name == "flux" else -flux / (nu * nu)
                    yield name, terms * self.slowness[layer]

    def _faulty(self, side: str, places: Places, times: Floats) -> Mask:
        """[time, place]: where a place is on or beside the face. All others' integrands must decay by the last node."""
        body, end = self.body, -(side == "right")
        distance = np.abs(DOUBLES.gap(places.points(body), body.edges[end]))
        lengths = np.sqrt(
            np.outer(times, [body.layers.diffusivity[end], body.layers.diffusivity.max()])
        )
        beside = distance <= _NEAR * np.minimum(lengths[:, :1], body.thickness[end])
        unreached = (
            distance * np.sin(_ANGLE) * np.exp(_REACH) / 2 <= DOUBLES.e_folds * lengths[:, 1:]
        )
        if (late := (unreached & ~beside).any(axis=1)).any():
            raise AccuracyError(
                f"t = {times[late][0]:.3g} is too late for the method 'unified'; use 'summed'"
            )
        return beside

    def _check(
        self, sums: dict[Quantity, Floats], sound: Mask, heights: Floats, times: Floats
    ) -> None:
        """Refuse results that are not finite, or that rounding has swamped at the `sound` places."""
        of_u = np.log(np.maximum.accumulate(np.maximum(np.abs(sums["u"][0]).max(axis=1), heights)))
        for name, both in sums.items():
            largest, terms = np.log(
                np.max(np.abs(both), axis=2, where=name == "amount" or sound, initial=0)
            )
            kept = terms - DOUBLES.e_folds <= scales.scale(
                self.body, name, largest, of_u, times
            ) + np.log(_USELESS)
            if (lost := ~(kept & np.isfinite(both).all(axis=(0, 2)))).any():
                raise AccuracyError(
                    f"the method 'unified' loses the digits of {name} at t = {times[lost][0]:.3g}; use 'summed'"
                )


@contextmanager
def _in_doubles() -> Iterator[None]:
    try:
        with DOUBLES.working():
            yield
    except OutOfPrecision:
        raise AccuracyError(
            "these data need more than the doubles of the method 'unified'; use 'summed'"
        ) from None
