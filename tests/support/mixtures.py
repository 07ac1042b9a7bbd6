"""Seeded random bodies with flows, stirred layers, traps and infinite ends, and what should leave them the same."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import sympy as sp

from multdiff_sym import (
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    Robin,
    Table,
    Trap,
)

SIGNALS = [
    0,
    1,
    -2,
    "t",
    "1 - exp(-3*t)",
    "sin(4*t)",
    "Heaviside(1/4 - t)",
    Table([0, 0.1, 50], [0, 2, 1]),
]
PROFILES = [0, 0, 1, 0.3, "exp(-x^2)", "x*exp(-x^2)", "exp(-x^2)*Heaviside(x - 0.77)"]


def mixture(seed, *, speeds=(-1, 1), conserving=False):
    """`speeds` are the decades of the velocities. A `conserving` body has no decay or source."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def size(low=-1, high=0.5):
        return float(f"{10 ** rng.uniform(low, high):.2g}")

    geometry, count = pick("slab", "slab", "slab", "cylinder", "sphere"), pick(1, 2, 2, 3, 4)
    has_left = rng.random() < (0.5 if geometry != "slab" else 0.8 if count > 1 else 1)
    has_right, direction = rng.random() < 0.8, pick(-1, 1)
    layers = []
    for index in range(count):
        is_infinite = (index == 0 and geometry == "slab" and not has_left) or (
            index == count - 1 and not has_right
        )
        is_stirred = not is_infinite and rng.random() < 0.3
        flows = geometry == "slab" and not is_stirred and rng.random() < 0.8
        traps = [
            Trap(
                size(-1, 1),
                pick(0, size(-1, 1), size()),
                pick(0, 0.5 * (not is_infinite)),
                pick(None, None, 0),
            )
            for _ in range(pick(0, 0, 1, 2))
        ]
        layers.append(
            Layer(
                "inf" if is_infinite else size(),
                "inf" if is_stirred else size(),
                initial=pick(0, *PROFILES[4:]) if is_infinite else pick(*PROFILES),
                decay=0 if conserving else pick(0, 0, size(), -size(-1, 0)),
                source=0 if conserving or is_infinite else pick(0, 0, 0, 1, "x*exp(-t)"),
                velocity=flows * direction * pick(1, 1, 1, 1, -1) * size(*speeds),
                capacity=size(),
                traps=traps,
            )
        )

    def face(layer):
        signal = pick(*SIGNALS)
        faces = [Dirichlet(signal), Inflow(signal), Convective(size(), signal)]
        return (
            pick(*faces)
            if layer.diffusivity == np.inf
            else pick(*faces, Gradient(signal), Robin(1, size(), signal))
        )

    return Problem(
        layers,
        interfaces=[
            Interface(pick(1, 1, size()), pick("inf", "inf", size(0, 1))) for _ in layers[1:]
        ],
        geometry=geometry,
        start=0.25 if has_left or geometry == "slab" else 0,
        **{"left": face(layers[0])} if has_left else {},
        **{"right": face(layers[-1])} if has_right else {},
    )


def edges(problem):
    """Exact, with an infinite layer cut off at a thickness of 1."""
    widths = [
        Fraction(1) if layer.thickness == np.inf else Fraction(str(layer.thickness))
        for layer in problem.layers
    ]
    first = Fraction(str(problem.start)) - (
        problem.layers[0].thickness == np.inf
        and problem.geometry == "slab"
        and problem.left is None
    )
    return np.cumsum([first, *widths])


def inside(problem, shares=(0.13, 0.5, 0.91)):
    at = edges(problem)
    return np.array(
        [float(f"{a + (b - a) * share:.12g}") for a, b in pairwise(at) for share in shares]
    )


def mirrored(problem):
    """The slab with x turned into −x."""

    def turned(function):
        return (
            function.subs({x: -x for x in function.free_symbols if x.name == "x"})
            if isinstance(function, sp.Expr)
            else function
        )

    def opposite(face):
        if not isinstance(face, Gradient):
            return face
        g = face.gradient
        return Gradient(Table(g.points, -g.values) if isinstance(g, Table) else -g)

    layers = [
        replace(
            layer,
            velocity=-layer.velocity,
            initial=turned(layer.initial),
            source=turned(layer.source),
        )
        for layer in problem.layers
    ]
    interfaces = [
        Interface(
            1 / sp.Rational(str(each.partition)),
            sp.Rational(str(each.partition))
            * (sp.oo if each.transfer == np.inf else sp.Rational(str(each.transfer))),
        )
        for each in problem.interfaces
    ]
    return Problem(
        layers[::-1],
        interfaces=interfaces[::-1],
        start=-edges(problem)[-1 if problem.right else -2],
        left=problem.right and opposite(problem.right),
        right=problem.left and opposite(problem.left),
    )


def cut_in_two(problem, index):
    """With one more interface, of perfect contact, in a finite layer."""
    layer, layers, interfaces = (
        problem.layers[index],
        list(problem.layers),
        list(problem.interfaces),
    )
    whole = Fraction(str(layer.thickness))
    layers[index : index + 1] = [replace(layer, thickness=whole * share / 7) for share in (3, 4)]
    interfaces.insert(index, Interface())
    return replace(problem, layers=layers, interfaces=interfaces)
