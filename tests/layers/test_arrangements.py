"""Every structure of up to three layers, against the second solver of `arrangements`."""

import random
from collections.abc import Iterator
from itertools import product
from math import e, erfc, exp, sqrt

import pytest
from arrangements import FACES, FEATURES, GEOMETRIES, Arrangement, check

from multdiff_sym import Interface, Layer, Problem, ProblemError, solve

PRECISIONS = [{}, {"digits": 20}, {"digits": 20, "arithmetic": "mpmath"}]


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_stirred_layer_between_two_half_spaces(precision):
    problem = Problem([Layer("inf", 1), Layer(1, "inf", initial=1), Layer("inf", 1)])
    u = solve(problem, **precision)
    assert float(u(0.5, 1)) == pytest.approx(e**4 * erfc(2), abs=1e-12)
    assert float(u.amount(1)) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_two_growing_half_spaces_with_a_contact_resistance(precision):
    """By symmetry, u·exp(−t) on the right is that under a transfer 2H to an ambient of 1/2."""
    layers = [Layer("inf", 1, initial=1, decay=-1), Layer("inf", 1, decay=-1)]
    u = solve(Problem(layers, interfaces=[Interface(transfer=1)]), **precision)
    x, t, transfer = 0.5, 1, 2
    depth = x / (2 * sqrt(t))
    held_back = exp(transfer * x + transfer**2 * t) * erfc(depth + transfer * sqrt(t))
    assert float(u(x, t)) == pytest.approx(exp(t) * (erfc(depth) - held_back) / 2, abs=1e-12)
    with pytest.raises(ProblemError, match="no steady state"):
        u.steady_state(x)


def structures() -> Iterator[Arrangement]:
    """Each order of finite, stirred and infinite layers, solid or hollow, with resistance or not."""
    for geometry, count in product(GEOMETRIES, (1, 2, 3)):
        shapes = [["finite", "stirred"] for _ in range(count)]
        shapes[-1].append("infinite")
        if geometry == "slab" and count > 1:
            shapes[0].append("infinite")
        cores = [False] if geometry == "slab" else [False, True]
        resistances = [False] if count == 1 else [False, True]
        for order, is_solid, resists in product(product(*shapes), cores, resistances):
            # Cylinders and spheres take the same branches, so they share the many longest cases.
            preferred = "sphere" if is_solid == resists else "cylinder"
            if count == 3 and geometry not in ("slab", preferred):
                continue
            yield _filled_in(geometry, order, is_solid, resists)


def _filled_in(
    geometry: str, shapes: tuple[str, ...], is_solid: bool, resists: bool
) -> Arrangement:
    """The faces and the layers' features are drawn at random, with the structure as seed."""
    rng = random.Random(f"{geometry} {shapes} {is_solid} {resists}")
    features = []
    for shape in shapes:
        may_flow = geometry == "slab" and shape != "stirred"
        allowed = [name for name, keys in FEATURES.items() if may_flow or "velocity" not in keys]
        features.append(rng.choice(allowed))
    interfaces = [rng.choice(["perfect", "partition"]) for _ in shapes[1:]]
    if resists:
        for index in rng.sample(range(len(interfaces)), rng.randint(1, len(interfaces))):
            interfaces[index] = "resistance"
    left, right = (rng.choice(_faces(shapes[end])) for end in (0, -1))
    if set(shapes) == {"stirred"} and left == right == "Dirichlet" and not resists:
        right = "Convective"  # two values with nothing between them are refused
    if is_solid or (shapes[0] == "infinite" and len(shapes) > 1):
        left = "none"
    if shapes[-1] == "infinite":
        right = "none"
    far_value = rng.choice([0, 0, 0.5])
    return Arrangement(geometry, shapes, features, interfaces, left, right, far_value)


def _faces(shape: str) -> list[str]:
    unfit = ("none", "Robin", "Gradient") if shape == "stirred" else ("none",)
    return [name for name in FACES if name not in unfit]


def _label(arrangement: Arrangement) -> str:
    geometry, shapes, _, interfaces, left, right, _ = arrangement
    return "-".join([geometry, left, *shapes, right, *interfaces])


@pytest.mark.parametrize("arrangement", list(structures()), ids=_label)
def test_every_structure(arrangement):
    check(arrangement)
