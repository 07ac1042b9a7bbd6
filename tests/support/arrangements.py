"""Bodies built from named kinds of layer, end and interface, and a second solver to check them.

The second solver shares no code with the package. With constant data, the Laplace transform in a
layer is initial/p plus two homogeneous solutions, where p = s + decay + what the traps take. Their
weights come from one dense linear system, and the transform is inverted on the fixed Talbot contour
(Abate and Valkó, Int. J. Numer. Meth. Engng 60 (2004) 979-993).
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from math import inf, isinf
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, ctx
from numpy.typing import NDArray

from multdiff_sym import (
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Solution,
    Trap,
    solve,
)

GEOMETRIES = ("slab", "cylinder", "sphere")
# All numbers are exact in binary, so that both solvers take them for the same.
FEATURES = {
    "plain": {},
    "forward": {"velocity": 0.75},
    "backward": {"velocity": -0.625},
    "traps": {"traps": [Trap(1.5, 0.5)]},
    "decay": {"decay": 0.75},
    "growth": {"decay": -0.375},
}
FACES = {
    "Dirichlet": Dirichlet(1.25),
    "Inflow": Inflow(0.5),
    "Convective": Convective(1.5, 2),
    "Robin": Robin(2, 0.75, 1),
    "Gradient": Gradient(0.25),
    "none": None,
}
INTERFACES = {
    "perfect": Interface(),
    "partition": Interface(partition=1.5),
    "resistance": Interface(partition=0.75, transfer=2),
}

TIME = 0.5
_NODES = 24  # of the contour, which gives about 0.6 digits for each
_SHIFT = 3  # of the contour: faster than any of these bodies grows
_BITS = 128


class Arrangement(NamedTuple):
    """Each layer has a shape, "finite", "stirred" or "infinite", and one of the `FEATURES`."""

    geometry: str
    shapes: Sequence[str]
    features: Sequence[str]
    interfaces: Sequence[str]
    left: str
    right: str
    far_value: float = 0.0  # the initial value in infinite layers

    def problem(self) -> Problem:
        layers = []
        for index, (shape, feature) in enumerate(zip(self.shapes, self.features, strict=True)):
            layer = Layer(
                thickness=inf if shape == "infinite" else (1, 0.5, 0.75)[index],
                diffusivity=inf if shape == "stirred" else (1, 0.5, 2)[index],
                capacity=(1.5, 1, 0.5)[index],
                initial=self.far_value if shape == "infinite" else (1, 0.25, 2)[index],
                **FEATURES[feature],
            )
            layers.append(layer)
        return Problem(
            layers,
            interfaces=[INTERFACES[name] for name in self.interfaces],
            left=FACES[self.left],
            right=FACES[self.right],
            geometry=self.geometry,
            start=0 if self.left == "none" else 0.5,
        )


class Transform:
    """The Laplace transform of the solution at one s, with the faces' data if it `is_driven`."""

    def __init__(self, problem: Problem, s: acb, is_driven: bool = True) -> None:
        self.problem = problem
        self.s = s
        self.dimension = GEOMETRIES.index(problem.geometry)
        self.edges = edges(problem)
        self._step = int(is_driven) / s
        self._state = cache(self._new_state)
        rows = [self._end_row(0, -1), *self._interface_rows(), self._end_row(-1, 1)]
        matrix = acb_mat([list(row[:-1]) for row in rows])
        sides = acb_mat([[-row[-1]] for row in rows])
        self.weights = np.array([*matrix.solve(sides, algorithm="approx").entries(), 1])

    def quantities(self) -> NDArray[np.object_]:
        """u, the flux and `passed` at the `positions`, and then the amount."""
        values, fluxes, passed = [], [], []
        for index, position in enumerate(positions(self.problem)):
            u, flux = self._state(index, position) @ self.weights
            values.append(u)
            fluxes.append(flux)
            passed.append(flux * self._area(position) / self.s)
        amount = sum(self._amount(index) for index in range(len(self.problem.layers)))
        return np.array([*values, *fluxes, *passed, amount])

    def at_edges(self) -> list[acb]:
        """u on each face, and on the left of each interface."""
        sites = [(0, self.edges[0]), *enumerate(self.edges[1:])]
        return [
            self._state(index, r)[0] @ self.weights for index, r in sites if self._is_surface(r)
        ]

    def _is_surface(self, r: float) -> bool:
        return not isinf(r) and self._area(r) != 0

    def _storage(self, layer: Layer) -> acb:
        """(u + Σw)/u."""
        rate = self.s + layer.decay
        return 1 + sum(trap.capture / (rate + trap.release) for trap in layer.traps)

    def _area(self, r: float) -> arb:
        return (arb(1), 2 * arb.pi(), 4 * arb.pi())[self.dimension] * r**self.dimension

    def _volume(self, inner: float, outer: float) -> arb:
        return (self._area(outer) * outer - self._area(inner) * inner) / (self.dimension + 1)

    def _new_state(self, index: int, r: float) -> NDArray[np.object_]:
        """u and the flux as two rows: a coefficient for each weight, and then a constant."""
        layer = self.problem.layers[index]
        p = (self.s + layer.decay) * self._storage(layer)
        if isinf(layer.diffusivity):
            uptake = layer.capacity * p * self._volume(self.edges[index], r)
            values = [1, 0, layer.initial / p]
            fluxes = [-uptake / self._area(r), 1 / self._area(r), 0]
        else:
            values, slopes = self._homogeneous(layer, p, r)
            values = np.array([*values, layer.initial / p])
            slopes = np.array([*slopes, 0])
            fluxes = layer.capacity * (layer.velocity * values - layer.diffusivity * slopes)
        state = np.zeros((2, 2 * len(self.problem.layers) + 1), object)
        state[:, [2 * index, 2 * index + 1, -1]] = [values, fluxes]
        return state

    def _homogeneous(self, layer: Layer, p: acb, r: float) -> tuple[list[acb], list[acb]]:
        """The solution that is bounded to the left, that bounded to the right, and their slopes."""
        drift = layer.velocity / (2 * layer.diffusivity)
        q = (p / layer.diffusivity + drift**2).sqrt()
        z = q * r
        if self.dimension == 0:
            values = [(drift * r + z).exp(), (drift * r - z).exp()]
            return values, [(drift + q) * values[0], (drift - q) * values[1]]
        if self.dimension == 1:
            return [z.bessel_i(0), z.bessel_k(0)], [q * z.bessel_i(1), -q * z.bessel_k(1)]
        values = [z.sinh() / z, (-z).exp() / r]
        return values, [(z.cosh() - values[0]) / r, -(q + 1 / arb(r)) * values[1]]

    def _end_row(self, end: int, outward: int) -> NDArray[np.object_]:
        count = len(self.problem.layers)
        face = self.problem.right if end else self.problem.left
        constant = np.array([0] * (2 * count) + [self._step])
        if face is None:  # the solution that is unbounded there is left out
            row = np.zeros(2 * count + 1, object)
            row[2 * count - 2 if end else 1] = 1
            return row
        layer = self.problem.layers[end]
        u, flux = self._state(end % count, self.edges[end])
        if isinstance(face, Dirichlet):
            return u - face.value * constant
        if isinstance(face, Inflow):
            return -outward * flux - face.inflow * constant
        if isinstance(face, Convective):
            return outward * flux + face.transfer * (face.ambient * constant - u)
        slope = (layer.velocity * u - flux / layer.capacity) / layer.diffusivity
        if isinstance(face, Gradient):
            return slope - face.gradient * constant
        return face.a * u + outward * face.b * slope - face.g * constant

    def _interface_rows(self) -> list[NDArray[np.object_]]:
        rows = []
        for index, interface in enumerate(self.problem.interfaces):
            u_left, flux_left = self._state(index, self.edges[index + 1])
            u_right, flux_right = self._state(index + 1, self.edges[index + 1])
            rows.append(flux_left - flux_right)
            rows.append(
                u_left - interface.partition * u_right - flux_left * (1 / interface.transfer)
            )
        return rows

    def _amount(self, index: int) -> acb:
        """From the layer's balance. An infinite layer is taken to be empty at first."""
        layer = self.problem.layers[index]
        inner, outer = self.edges[index : index + 2]
        gained = acb(0)
        if not isinf(layer.thickness):
            gained += layer.capacity * layer.initial * self._volume(inner, outer)
        for edge, inward in ((inner, 1), (outer, -1)):
            if self._is_surface(edge):
                gained += inward * self._area(edge) * (self._state(index, edge)[1] @ self.weights)
        return gained / (self.s + layer.decay)


def edges(problem: Problem) -> list[float]:
    widths = [layer.thickness for layer in problem.layers]
    if problem.left is None and problem.geometry == "slab":
        return [-inf, *np.cumsum([problem.start, *widths[1:]]).tolist()]
    return np.cumsum([problem.start, *widths]).tolist()


def positions(problem: Problem) -> list[float]:
    """One inside each layer."""
    at = edges(problem)
    return [at[1] - 0.375 if isinf(edge) else edge + 0.375 for edge in at[:-1]]


def at_time(problem: Problem) -> NDArray[np.float64]:
    """The `Transform.quantities` at `TIME`."""
    with ctx.workprec(_BITS):
        radius = arb(2 * _NODES) / (5 * TIME)
        total = 0
        for node in range(_NODES):
            angle = arb.pi() * node / _NODES
            if node == 0:
                point, weight = acb(1), acb(0.5)
            else:
                point = angle * acb(angle.cot(), 1)
                weight = acb(1, angle / angle.sin() ** 2 - angle.cot())
            s = (_SHIFT + radius * point).mid()
            total += Transform(problem, s).quantities() * ((s * TIME).exp() * weight)
        return np.array([float((value * radius / _NODES).real) for value in total])


def final_values(problem: Problem, exponent: int) -> NDArray[np.float64]:
    """s·ū at the `positions`, for s = 2^−exponent."""
    with ctx.workprec(_BITS + 2 * exponent):
        s = acb(2) ** -exponent
        values = Transform(problem, s).quantities()[: len(problem.layers)]
        return np.array([float((s * value).real) for value in values])


def check(arrangement: Arrangement) -> None:
    """Assert that each of five quantities is right, or is refused for a true reason."""
    problem = arrangement.problem()
    u = solve(problem)
    x = positions(problem)
    expected = at_time(problem)
    found = np.concatenate([u(x, TIME), u.flux(x, TIME), u.passed(x, TIME)])
    np.testing.assert_allclose(found, expected[:-1], rtol=1e-11, atol=1e-11)
    if arrangement.far_value and "infinite" in arrangement.shapes:
        with np.testing.assert_raises_regex(ProblemError, "infinite"):
            u.amount(TIME)
    else:
        np.testing.assert_allclose(u.amount(TIME), expected[-1], rtol=1e-11, atol=1e-11)
    _check_steady_state(u, x)


def _check_steady_state(u: Solution, x: list[float]) -> None:
    near, nearer, nearest = (final_values(u.problem, exponent) for exponent in (100, 200, 300))
    try:
        found = u.steady_state(x)
    except ProblemError:
        # Either s·ū has no limit, or a mode grows, which s·ū near s = 0 does not show.
        is_unbounded = np.abs(nearest).max() > 1.4 * np.abs(nearer).max()
        assert is_unbounded or _grows(u.problem)
        return
    expected = nearest
    if np.abs(nearest - nearer).max() > 1e-12:
        # Outside a cylinder s·ū is a quotient of linear functions of log s, whose limit this is.
        first, second = nearer - near, nearest - nearer
        moves = np.abs(first - second) > 1e-15
        expected = nearer + 2 * first * second / np.where(moves, first - second, 1)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
    is_empty = not near.any()  # then a mode that could grow is never excited
    assert is_empty or not _grows(u.problem)


def _grows(problem: Problem) -> bool:
    """Whether a mode grows exponentially.

    By the maximum principle none does if a positive initial value, with no data on the faces, has a
    positive transform near s = 0. The layers are too thin for it to dip between their edges.
    """
    if any(isinf(layer.thickness) and layer.decay < 0 for layer in problem.layers):
        return True
    layers = [replace(layer, initial=1) for layer in problem.layers]
    with ctx.workprec(4 * _BITS):
        transform = Transform(replace(problem, layers=layers), acb(2) ** -_BITS, is_driven=False)
        # On a face that is held at 0, rounding may leave either sign.
        return any(value.real < -1e-30 for value in transform.at_edges())
