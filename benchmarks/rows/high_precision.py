"""Benchmarks with more digits than doubles have."""

from functools import partial

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike

from multdiff_sym import Dirichlet, Layer, Problem, solve

from .. import references
from ..problem import LAYERS, POINTS, TIMES, stack
from ..report import Row
from ..timing import best_times, checked_difference
from .shared import TOLERANCE, by_package, by_yardstick


def digits() -> list[Row]:
    """mpmath inverts each value separately, so we time it on the sealed face only, and scale up."""

    def by_mpmath(_: int) -> ArrayLike:
        return [references.sealed_face(mp.mpf(str(t))) for t in TIMES]

    with mp.workdps(55):
        ours, theirs = best_times(by_package(digits=50), by_mpmath)
        on_sealed_face = ours.answer[:, -1]
        difference = checked_difference(on_sealed_face, theirs.answer, 1e-50)
    checked_difference(ours.answer, by_yardstick()(0), TOLERANCE)
    name = "384 values at 50 digits"
    for_all_positions = theirs.seconds * LAYERS * POINTS
    return [Row(name, ours.seconds, difference, "`mpmath.invertlaplace`", for_all_positions)]


def certified() -> list[Row]:
    proven, estimated = best_times(by_package(digits=30, certify=True), by_package(digits=30))
    difference = checked_difference(proven.answer, estimated.answer, 1e-30)
    name = "384 certified values at 30 digits"
    return [Row(name, proven.seconds, difference, "not certified", estimated.seconds)]


def thousand() -> list[Row]:
    def work(variant: int) -> ArrayLike:
        return solve(stack(LAYERS, variant), digits=1000)(x=1, t=3)

    (ours,) = best_times(work)
    with mp.workdps(1010):
        expected = references.sealed_face_by_modes(t=3)
        difference = checked_difference(ours.answer, expected, mp.mpf("1e-1000"))
    return [Row("One value at 1,000 digits", ours.seconds, difference)]


def curved() -> list[Row]:
    """A cylinder needs Bessel functions, where a sphere needs only exponentials."""
    cylinder, sphere = best_times(
        partial(_cooling_core, "cylinder", digits=30), partial(_cooling_core, "sphere", digits=30)
    )
    in_doubles = _cooling_core("cylinder", variant=0, digits=None)
    difference = checked_difference(cylinder.answer, in_doubles, TOLERANCE)
    name = "303 values in a cylinder at 30 digits"
    return [Row(name, cylinder.seconds, difference, "a sphere", sphere.seconds)]


def _cooling_core(geometry: str, variant: int, digits: int | None) -> ArrayLike:
    core = Layer(thickness=0.5, diffusivity=1, initial=1)
    shell = Layer(thickness=0.5, diffusivity=0.1 + variant * 1e-6)
    problem = Problem([core, shell], geometry=geometry, right=Dirichlet(0))
    return solve(problem, digits=digits)(np.linspace(0, 1, 101), TIMES[:, None])
