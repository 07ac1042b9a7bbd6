"""Random mixtures of flows, stirred layers, traps and infinite ends.

They have no closed forms, so they are checked by symmetry, by conservation, and against the exact
transform that `derive` gives.
"""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from mixtures import cut_in_two, edges, inside, mirrored, mixture

from multdiff_sym import derive, solve

TIMES = np.array([[0.02], [0.3], [1.5]])


def can_be_mirrored(seed):
    problem = mixture(seed)
    return problem.geometry == "slab" and problem.right is not None


def has_an_inner_layer(seed):
    return len(mixture(seed).layers) > 2


def assert_same_solution(u, other, x, sign=1):
    """`other` has its x axis in the direction `sign`."""
    values = u(x, TIMES)
    difference = abs(values - other(sign * x, TIMES))
    assert (difference <= u.error(x, TIMES) + other.error(sign * x, TIMES)).all()

    flux = u.flux(x, TIMES)
    flux_difference = abs(flux - sign * other.flux(sign * x, TIMES))
    assert flux_difference.max() <= 1e-9 * max(abs(flux).max(), abs(values).max())


@pytest.mark.slow
@pytest.mark.parametrize("seed", list(filter(can_be_mirrored, range(20))))
def test_the_mirror_image_has_the_mirrored_solution(seed):
    problem = mixture(seed)
    assert_same_solution(solve(problem), solve(mirrored(problem)), inside(problem), sign=-1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", list(filter(has_an_inner_layer, range(20, 36))))
def test_cutting_a_layer_in_two_changes_nothing(seed):
    problem = mixture(seed)
    layers = list(problem.layers)
    for index, layer in enumerate(layers):
        if layer.diffusivity == inf:
            # The halves of a stirred layer would have means of their own, so its data are uniform.
            layers[index] = replace(layer, initial=1, source=0.5)
    whole = replace(problem, layers=layers)
    finite = [index for index, layer in enumerate(layers) if layer.thickness < inf]
    cut = cut_in_two(whole, finite[seed % len(finite)])
    assert_same_solution(solve(whole), solve(cut), inside(whole))


@pytest.mark.parametrize("seed", range(20))
def test_each_layer_gains_what_passes_its_edges(seed):
    problem = mixture(seed, conserving=True)
    layers = list(problem.layers)
    for index, layer in enumerate(layers):
        if layer.thickness == inf:
            layers[index] = replace(layer, initial=0)  # so that it holds a finite amount
    u = solve(replace(problem, layers=layers))

    t = 0.8
    passed = u.passed(edges(problem), t)
    # Where there is no face, nothing enters the body.
    if problem.left is None:
        passed[0] = 0
    if problem.right is None:
        passed[-1] = 0
    before, after = u.amount_by_layer([0, t])
    imbalance = after - before + np.diff(passed)
    assert abs(imbalance).max() <= 1e-11 * max(abs(after).max(), abs(passed).max())


def suited_to_a_fixed_contour(seed):
    """A mixture with slow flows, uniform initial values, no negative decay and no delays."""
    problem = mixture(seed, speeds=(-1, 0))
    layers = [
        replace(layer, initial=0 if layer.initial == 0 else 2, decay=abs(layer.decay))
        for layer in problem.layers
    ]
    left = with_a_smooth_signal(problem.left)
    right = with_a_smooth_signal(problem.right)
    return replace(problem, layers=layers, left=left, right=right)


def with_a_smooth_signal(face):
    if face is None:
        return None
    signal_field = list(vars(face))[-1]
    return replace(face, **{signal_field: "1 - exp(-3*t)"})


def talbot_rule(t):
    """Nodes s and weights, such that f(t) is the imaginary part of Σ weight·f̄(s).

    This is the upper half of the cotangent contour of Weideman, SIAM Journal on Numerical Analysis
    44 (2006) 2342-2362. It is shifted to the right, past any growing mode.
    """
    count = 16
    shift = 16
    size = 2 * count / t
    angles = np.pi * (np.arange(count) + 0.5) / count
    cotangent = 1 / np.tan(0.6407 * angles)
    s = shift + size * (0.5017 * angles * cotangent - 0.6122 + 0.2645j * angles)
    slope = size * (0.5017 * (cotangent - 0.6407 * angles * (1 + cotangent**2)) + 0.2645j)
    return s, np.exp(s * t) * slope / count


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(105, 110))
def test_the_exact_transform_inverts_to_the_solvers_values(seed):
    problem = suited_to_a_fixed_contour(seed)
    formulas = derive(problem)
    t = 0.25
    s, weights = talbot_rule(t)
    positions = inside(problem, [0.3])
    inverted = []
    for layer, x in zip(formulas.layers, positions, strict=True):
        transform = formulas.lambdify(layer.transform, "numpy")
        inverted.append((transform(x=x, s=s) @ weights).imag)
    assert inverted == pytest.approx(solve(problem)(positions, t), abs=1e-9)
