"""Every structure of up to three layers, against the second solver of `arrangements`."""

import random
from collections.abc import Iterator, Sequence
from itertools import product

import pytest
from arrangements import FACES, FEATURES, GEOMETRIES, Arrangement, check


def structures(count: int) -> Iterator[Arrangement]:
    """Each order of finite, stirred and infinite layers: solid or hollow, resisting or not."""
    for geometry in GEOMETRIES:
        cores = [False] if geometry == "slab" else [False, True]
        resistances = [False] if count == 1 else [False, True]
        for shapes, is_solid, resists in product(_orders(geometry, count), cores, resistances):
            # Cylinders and spheres take the same branches, so they share the many longest cases.
            preferred = "sphere" if is_solid == resists else "cylinder"
            if count < 3 or geometry in ("slab", preferred):
                yield _filled_in(geometry, shapes, is_solid, resists)


def _orders(geometry: str, count: int) -> Iterator[tuple[str, ...]]:
    """The last layer may be infinite, and in a slab the first may be too."""
    choices = [["finite", "stirred"] for _ in range(count)]
    choices[-1].append("infinite")
    if geometry == "slab" and count > 1:
        choices[0].append("infinite")
    return product(*choices)


def _filled_in(geometry: str, shapes: Sequence[str], is_solid: bool, resists: bool) -> Arrangement:
    """The faces and the layers' features are drawn at random, with the structure as seed."""
    rng = random.Random(f"{geometry} {shapes} {is_solid} {resists}")
    features = [rng.choice(_allowed_features(geometry, shape)) for shape in shapes]
    interfaces = [rng.choice(["perfect", "partition"]) for _ in shapes[1:]]
    if resists:
        resisting_count = rng.randint(1, len(interfaces))
        for index in rng.sample(range(len(interfaces)), resisting_count):
            interfaces[index] = "resistance"

    left = rng.choice(_allowed_faces(shapes[0]))
    right = rng.choice(_allowed_faces(shapes[-1]))
    if set(shapes) == {"stirred"} and left == right == "Dirichlet" and not resists:
        right = "Convective"  # two values with nothing between them are refused
    if is_solid or (shapes[0] == "infinite" and len(shapes) > 1):
        left = "none"
    if shapes[-1] == "infinite":
        right = "none"
    far_value = rng.choice([0, 0, 0.5])
    return Arrangement(geometry, shapes, features, interfaces, left, right, far_value)


def _allowed_features(geometry: str, shape: str) -> list[str]:
    may_flow = geometry == "slab" and shape != "stirred"
    return [name for name, keys in FEATURES.items() if may_flow or "velocity" not in keys]


def _allowed_faces(shape: str) -> list[str]:
    excluded = ("none", "Robin", "Gradient") if shape == "stirred" else ("none",)
    return [name for name in FACES if name not in excluded]


def _label(arrangement: Arrangement) -> str:
    body = [arrangement.left, *arrangement.shapes, arrangement.right]
    return "-".join([arrangement.geometry, *body, *arrangement.interfaces])


@pytest.mark.parametrize("arrangement", [*structures(1), *structures(2)], ids=_label)
def test_every_structure_of_one_or_two_layers(arrangement):
    check(arrangement)


@pytest.mark.slow
@pytest.mark.parametrize("arrangement", list(structures(3)), ids=_label)
def test_every_structure_of_three_layers(arrangement):
    check(arrangement)
