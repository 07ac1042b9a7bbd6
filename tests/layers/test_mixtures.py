"""Properties of random mixtures of flows, stirred layers, traps and infinite ends."""

from dataclasses import replace

import numpy as np
import pytest
from mixtures import cut_in_two, edges, inside, mirrored, mixture

from multdiff_sym import derive, solve

TIMES = np.array([0.02, 0.3, 1.5])[:, None]
SEEDS = range(36)


def assert_alike(u, other, x, sign=1):
    values = u(x, TIMES)
    assert (
        abs(values - other(sign * x, TIMES)) <= u.error(x, TIMES) + other.error(sign * x, TIMES)
    ).all()
    flux = u.flux(x, TIMES)
    assert abs(flux - sign * other.flux(sign * x, TIMES)).max() <= 1e-9 * max(
        abs(flux).max(), abs(values).max()
    )


@pytest.mark.parametrize(
    "seed", [seed for seed in SEEDS[:20] if (p := mixture(seed)).geometry == "slab" and p.right]
)
def test_the_mirror_image(seed):
    problem = mixture(seed)
    assert_alike(solve(problem), solve(mirrored(problem)), inside(problem), -1)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS[20:] if len(mixture(seed).layers) > 2])
def test_a_layer_cut_in_two(seed):
    problem = mixture(seed)
    # The halves of a stirred layer would have means of their own, so its data are made uniform.
    layers = [
        replace(each, initial=1, source=0.5) if each.diffusivity == np.inf else each
        for each in problem.layers
    ]
    problem = replace(problem, layers=layers)
    finite = [index for index, layer in enumerate(layers) if layer.thickness < np.inf]
    assert_alike(
        solve(problem), solve(cut_in_two(problem, finite[seed % len(finite)])), inside(problem)
    )


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_each_layer_gains_what_passes_its_edges(seed):
    problem = mixture(seed, conserving=True)
    # So that an infinite layer holds a finite amount.
    layers = [
        replace(each, initial=0) if each.thickness == np.inf else each for each in problem.layers
    ]
    u, at = solve(replace(problem, layers=layers)), edges(problem)
    passed, (before, after) = u.passed(at, 0.8), u.amount_by_layer([0, 0.8])
    passed[[0, -1]] *= [problem.left is not None, problem.right is not None]
    assert abs(after - before + np.diff(passed)).max() <= 1e-11 * max(
        abs(after).max(), abs(passed).max()
    )


@pytest.mark.parametrize("seed", range(105, 111))
def test_the_exact_transform_inverts_to_the_solvers_values(seed):
    problem = mixture(seed, speeds=(-1, 0))  # the fixed contour below suits no sharp front
    layers = [
        replace(each, initial=each.initial and 2, decay=abs(each.decay)) for each in problem.layers
    ]
    faces = {side: getattr(problem, side) for side in ("left", "right") if getattr(problem, side)}
    # Talbot's contour needs data without delays.
    smooth = {
        side: replace(face, **{list(vars(face))[-1]: "1 - exp(-3*t)"})
        for side, face in faces.items()
    }
    problem = replace(problem, layers=layers, **smooth)
    formulas, x = derive(problem), inside(problem, [0.3])
    if formulas.transform_note:
        assert (
            problem.geometry == "cylinder"
        )  # a source x has no particular solution in closed form there
        return
    # The cotangent contour of Weideman, SIAM Journal on Numerical Analysis 44 (2006) 2342-2362, for t = 1/4.
    # It is shifted past any growing mode.
    angles = np.pi * (np.arange(16) + 0.5) / 16
    s = 16 + 128 * (0.5017 * angles / np.tan(0.6407 * angles) - 0.6122 + 0.2645j * angles)
    slope = 128 * (
        0.5017 / np.tan(0.6407 * angles)
        - 0.5017 * 0.6407 * angles / np.sin(0.6407 * angles) ** 2
        + 0.2645j
    )
    ubar = [
        formulas.lambdify(layer.transform, "numpy")(x=at, s=s)
        for layer, at in zip(formulas.layers, x, strict=True)
    ]
    assert (np.array(ubar) @ (np.exp(s / 4) * slope)).imag / 16 == pytest.approx(
        solve(problem)(x, 0.25), abs=1e-9
    )
