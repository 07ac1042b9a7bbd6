"""Seeded random bodies with flows, stirred layers, traps and infinite ends.

`mirrored` and `cut_in_two` restate such a body in ways that must not change its solution.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import inf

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
# These vanish far away, so that an infinite layer may have them.
LOCAL_PROFILES = ["exp(-x^2)", "x*exp(-x^2)", "exp(-x^2)*Heaviside(x - 0.77)"]
PROFILES = [0, 0, 1, 0.3, *LOCAL_PROFILES]


class _Draw:
    """Draws the parts of one body. A choice that is listed twice is twice as likely."""

    def __init__(self, seed, speeds, conserving):
        self.rng = np.random.default_rng(seed)
        self.speeds = speeds
        self.conserving = conserving

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, probability):
        return self.rng.random() < probability

    def size(self, low=-1, high=0.5):
        """A number of two digits between 10^low and 10^high."""
        return float(f"{10 ** self.rng.uniform(low, high):.2g}")

    def has_left_face(self, geometry, count):
        if geometry != "slab":
            return self.chance(0.5)
        # A slab of one layer cannot be infinite to the left.
        return self.chance(0.8 if count > 1 else 1)

    def trap(self, is_infinite):
        return Trap(
            capture=self.size(-1, 1),
            release=self.pick(0, self.size(-1, 1), self.size()),
            initial=self.pick(0, 0 if is_infinite else 0.5),
            decay=self.pick(None, None, 0),
        )

    def layer(self, geometry, is_infinite, direction):
        """`direction` is the sign of most velocities in the body."""
        is_stirred = not is_infinite and self.chance(0.3)
        flows = geometry == "slab" and not is_stirred and self.chance(0.8)
        traps = [self.trap(is_infinite) for _ in range(self.pick(0, 0, 1, 2))]
        thickness = inf if is_infinite else self.size()
        diffusivity = inf if is_stirred else self.size()
        initial = self.pick(0, *LOCAL_PROFILES) if is_infinite else self.pick(*PROFILES)
        decay = 0
        source = 0
        if not self.conserving:
            decay = self.pick(0, 0, self.size(), -self.size(-1, 0))
            if not is_infinite:
                source = self.pick(0, 0, 0, 1, "x*exp(-t)")
        velocity = direction * self.pick(1, 1, 1, 1, -1) * self.size(*self.speeds)
        return Layer(
            thickness,
            diffusivity,
            initial=initial,
            decay=decay,
            source=source,
            velocity=velocity if flows else 0,
            capacity=self.size(),
            traps=traps,
        )

    def interface(self):
        partition = self.pick(1, 1, self.size())
        transfer = self.pick(inf, inf, self.size(0, 1))
        return Interface(partition, transfer)

    def face(self, layer):
        signal = self.pick(*SIGNALS)
        faces = [Dirichlet(signal), Inflow(signal), Convective(self.size(), signal)]
        if layer.diffusivity != inf:  # a stirred layer has no gradient
            faces += [Gradient(signal), Robin(1, self.size(), signal)]
        return self.pick(*faces)


def mixture(seed, *, speeds=(-1, 1), conserving=False):
    """`speeds` are the decades of the velocities. A `conserving` body has no decay or source."""
    draw = _Draw(seed, speeds, conserving)
    geometry = draw.pick("slab", "slab", "slab", "cylinder", "sphere")
    count = draw.pick(1, 2, 2, 3, 4)
    has_left = draw.has_left_face(geometry, count)
    has_right = draw.chance(0.8)
    direction = draw.pick(-1, 1)

    is_infinite = [False] * count
    if geometry == "slab" and not has_left:
        is_infinite[0] = True
    if not has_right:
        is_infinite[-1] = True
    layers = [draw.layer(geometry, infinite, direction) for infinite in is_infinite]
    return Problem(
        layers,
        interfaces=[draw.interface() for _ in layers[1:]],
        left=draw.face(layers[0]) if has_left else None,
        right=draw.face(layers[-1]) if has_right else None,
        geometry=geometry,
        start=0.25 if has_left or geometry == "slab" else 0,
    )


def _exact(number):
    """The decimal that a float prints as, which is how the package reads it."""
    return Fraction(str(number))


def edges(problem):
    """The exact edges of the layers, with an infinite layer cut off at a thickness of 1."""
    widths = [1 if layer.thickness == inf else _exact(layer.thickness) for layer in problem.layers]
    first = _exact(problem.start)
    if problem.geometry == "slab" and problem.left is None:
        first -= 1  # `start` is the right edge of a layer that is infinite to the left
    return np.cumsum([first, *widths])


def inside(problem, shares=(0.13, 0.5, 0.91)):
    """Positions at these shares of every layer's thickness."""
    positions = []
    for left, right in pairwise(edges(problem)):
        for share in shares:
            positions.append(float(f"{left + (right - left) * share:.12g}"))
    return np.array(positions)


def mirrored(problem):
    """The slab with x turned into −x."""
    last_finite_edge = edges(problem)[-2 if problem.right is None else -1]
    return Problem(
        [_mirrored_layer(layer) for layer in reversed(problem.layers)],
        interfaces=[_mirrored_interface(interface) for interface in reversed(problem.interfaces)],
        start=-last_finite_edge,
        left=_mirrored_face(problem.right),
        right=_mirrored_face(problem.left),
    )


def _mirrored_layer(layer):
    return replace(
        layer,
        velocity=-layer.velocity,
        initial=_mirrored_function(layer.initial),
        source=_mirrored_function(layer.source),
    )


def _mirrored_function(function):
    if not isinstance(function, sp.Expr):
        return function
    return function.subs({x: -x for x in function.free_symbols if x.name == "x"})


def _mirrored_interface(interface):
    """J = H·(u_left − K·u_right) is also −K·H·(u_right − u_left/K)."""
    partition = _exact(interface.partition)
    if interface.transfer == inf:
        return Interface(1 / partition)
    return Interface(1 / partition, partition * _exact(interface.transfer))


def _mirrored_face(face):
    """A `Gradient` is along x, so it changes sign. The other conditions use the outward normal."""
    if not isinstance(face, Gradient):
        return face
    if isinstance(face.gradient, Table):
        return Gradient(Table(face.gradient.points, -face.gradient.values))
    return Gradient(-face.gradient)


def cut_in_two(problem, index):
    """The body with one more interface, of perfect contact, inside a finite layer."""
    layer = problem.layers[index]
    thickness = _exact(layer.thickness)
    layers = list(problem.layers)
    layers[index : index + 1] = [
        replace(layer, thickness=thickness * Fraction(3, 7)),
        replace(layer, thickness=thickness * Fraction(4, 7)),
    ]
    interfaces = list(problem.interfaces)
    interfaces.insert(index, Interface())
    return replace(problem, layers=layers, interfaces=interfaces)
