"""Seeded random problems obey the symmetries and balances of the equations, and match manufactured solutions."""

import random
import re
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from manufactured import worst

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin, solve

GEOMETRIES = ["slab", "cylinder", "sphere"]
SEEDS = range(12)
T = np.array([[0.003], [0.4], [6]])


class Draw:
    """The numbers of a random problem, from which related problems are built."""

    def __init__(self, seed, geometry=None, with_decay=True):
        rng = self.rng = random.Random(seed)
        self.geometry = geometry or GEOMETRIES[seed % 3]
        self.start = rng.choice([0, self.number(1)])
        self.layers = [
            (
                self.number(0.5),
                self.number(1.5),
                self.number(1),
                rng.choice([0, 2, Fraction(-1, 2)]) * with_decay,
            )
            for _ in range(rng.randint(1, 4))
        ]
        self.contacts = [
            (self.number(1), rng.choice([None, self.number(1)])) for _ in self.layers[1:]
        ]
        self.faces = [
            (rng.choice(["value", "inflow", "transfer", "robin"]), self.number(1)) for _ in "lr"
        ]
        self.edges = np.cumsum([self.start, *(layer[0] for layer in self.layers)])
        self.x = np.array(
            [self.start + (self.edges[-1] - self.start) * Fraction(k, 13) for k in range(14)]
        )

    def number(self, decades):
        return Fraction(f"{10 ** self.rng.uniform(-decades, decades):.3g}")

    def problem(
        self,
        left="cos(3*t)",
        right="1 + t",
        initial="1 + sin(x)",
        source="x*exp(-t)",
        length=1,
        time=1,
    ):
        """With lengths and times in units that are `length` and `time` times smaller."""

        def rescaled(text):
            return (
                "("
                + re.sub(
                    r"\b[xt]\b",
                    lambda name: f"({name[0]}/({length if name[0] == 'x' else time}))",
                    text,
                )
                + ")"
            )

        def face(kind, h, data):
            if kind == "transfer":
                return Convective(h / length, rescaled(data))
            if kind == "robin":
                return Robin(h, 2 * length, rescaled(data))
            return (
                Dirichlet(rescaled(data))
                if kind == "value"
                else Inflow(f"{rescaled(data)}/({length})")
            )

        layers = [
            Layer(
                h * length,
                D * length**2 / time,
                k,
                rescaled(initial),
                Fraction(decay) / time,
                f"{rescaled(source)}/({time})",
            )
            for h, D, k, decay in self.layers
        ]
        return Problem(
            layers,
            interfaces=[Interface(partition, H and H / length) for partition, H in self.contacts],
            left=face(*self.faces[0], left) if self.start or self.geometry == "slab" else None,
            right=face(*self.faces[1], right),
            geometry=self.geometry,
            start=self.start * length,
        )


def assert_close(got, want, within=3e-12):
    assert (
        abs(got - want) <= within * np.maximum.accumulate(abs(want).max(axis=1, keepdims=True))
    ).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_a_layer_changes_nothing(seed):
    draw = Draw(seed)
    whole, i = draw.problem(), draw.rng.randrange(len(draw.layers))
    parts = [
        replace(whole.layers[i], thickness=draw.layers[i][0] * Fraction(k, 1000)) for k in (1, 999)
    ]
    split = replace(
        whole,
        layers=[*whole.layers[:i], *parts, *whole.layers[i + 1 :]],
        interfaces=[*whole.interfaces[:i], Interface(), *whole.interfaces[i:]],
    )
    assert_close(solve(split)(draw.x, T), solve(whole)(draw.x, T))
    assert_close(solve(split).flux(draw.x, T), solve(whole).flux(draw.x, T), 2e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_mirroring_the_problem_mirrors_the_answer(seed):
    draw = Draw(seed, "slab")
    u, x = solve(draw.problem()), draw.x
    draw.start, draw.layers, draw.faces = -draw.edges[-1], draw.layers[::-1], draw.faces[::-1]
    draw.contacts = [(1 / partition, H and partition * H) for partition, H in draw.contacts[::-1]]
    mirror = solve(draw.problem("1 + t", "cos(3*t)", "1 - sin(x)", "-x*exp(-t)"))
    assert_close(mirror(-x, T, side="right"), u(x, T))
    assert_close(-mirror.flux(-x, T), u.flux(x, T), 2e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_amount_changes_by_what_passed(seed):
    draw = Draw(seed, with_decay=False)
    u, n = solve(draw.problem(source="exp(-t)")), GEOMETRIES.index(draw.geometry)
    volumes = np.diff(draw.edges ** (n + 1)).astype(float) * [1, 2 * np.pi, 4 * np.pi][n] / (n + 1)
    made = volumes * [float(k / D) for _, D, k, _ in draw.layers] * -np.expm1(-T)
    amounts = u.amount_by_layer(T[:, 0])
    assert_close(u.amount_by_layer(0) + made - np.diff(u.passed(draw.edges, T)), amounts)
    assert u.amount(T[:, 0]) == pytest.approx(amounts.sum(axis=1), rel=1e-14)


@pytest.mark.parametrize("seed", SEEDS)
def test_superposition(seed):
    draw = Draw(seed)
    first, second = ("tanh(t)", "1", "x^2", "2"), ("Heaviside(t - 0.3)", "sin(t)", "exp(-x)", "t*x")
    both = [f"{a} + 3*{b}" for a, b in zip(first, second, strict=True)]
    u, v, w = (solve(draw.problem(*data))(draw.x, T) for data in (first, second, both))
    assert_close(u + 3 * v, w)


@pytest.mark.parametrize("seed", SEEDS)
def test_units_do_not_matter(seed):
    draw = Draw(seed)
    length, time = (Fraction(10) ** draw.rng.randint(-12, 12) for _ in "lt")
    length, time = max(length, 1 / length), max(time, 1 / time)
    times = np.array([[Fraction(str(t)) * time] for t in T[:, 0]])
    assert_close(
        solve(draw.problem(length=length, time=time))(draw.x * length, times),
        solve(draw.problem())(draw.x, T),
    )


SIGNALS = [
    "t^2.9",
    "t^-0.3",
    "t^1.3*exp(-t)",
    "t^0.7*log(t)",
    "erf(sqrt(t))",
    "cos(3*t)",
    "tanh(t)",
    "t^2",
    "1",
]


@pytest.mark.parametrize("seed", range(18))
def test_a_change_of_units_leaves_every_answer_within_its_error(seed):
    draw, signal = Draw(seed), SIGNALS[seed % len(SIGNALS)]
    length, time, size = (Fraction(10) ** draw.rng.randint(-25, 25) for _ in "ltu")
    data = (signal, signal, "1 + x" if seed % 2 else "0", "x" if seed % 4 == 3 else "0")
    exact = solve(draw.problem(*data), digits=20)(draw.x, T)
    u = solve(draw.problem(*(f"{size}*({part})" for part in data), length=length, time=time))
    places = draw.x * length, np.array([[Fraction(str(t)) * time] for t in T[:, 0]])
    with mpmath.workdps(30):
        assert (
            abs(u(*places) - exact * size.numerator / size.denominator) <= u.error(*places)
        ).all()


@pytest.mark.parametrize("unit", ["1e-15", "1e15", "1e-60"])
def test_the_error_covers_a_fractional_power_in_any_unit_of_time(unit):
    u = solve(Problem([Layer(1, f"1/{unit}")], left=Dirichlet(f"(t/{unit})^2.9"), right=Inflow(0)))
    with mpmath.workdps(30):
        for age in ("0.3", "1", "7"):
            assert abs(u(0, f"{age}*{unit}") - mpmath.mpf(age) ** mpmath.mpf("2.9")) <= u.error(
                0, f"{age}*{unit}"
            )


@pytest.mark.parametrize("seed", range(28, 43))
def test_manufactured_solutions_meet_the_promise_and_the_error_covers_them(seed):
    assert max(worst(seed, GEOMETRIES[seed % 3])) <= 1


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_manufactured_solutions_with_digits(seed):
    assert max(worst(seed, GEOMETRIES[seed % 3], digits=25)) <= 1
