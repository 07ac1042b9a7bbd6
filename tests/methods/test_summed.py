"""The default method on seeded random problems.

The answers must obey the symmetries and balances of the equations, and must match manufactured
solutions.
"""

import random
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import mpmath
import numpy as np
import pytest
from manufactured import GEOMETRIES, worst

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin, solve

SEEDS = range(6)  # each geometry twice
TIMES = np.array([[0.003], [0.4], [6]])
FLUX_TOLERANCE = 2e-10  # of the difference of two answers


class Material(NamedTuple):
    thickness: Fraction
    diffusivity: Fraction
    conductivity: Fraction
    decay: Fraction


class Contact(NamedTuple):
    partition: Fraction
    transfer: Fraction | None  # None for no resistance


class Surface(NamedTuple):
    kind: str  # "value", "inflow", "transfer" or "robin"
    coefficient: Fraction  # of the last two kinds


class Data(NamedTuple):
    """The functions of a problem, as text."""

    left: str = "cos(3*t)"
    right: str = "1 + t"
    initial: str = "1 + sin(x)"
    source: str = "x*exp(-t)"


@dataclass(frozen=True)
class Body:
    """The exact numbers of a problem, from which related problems are built."""

    geometry: str
    start: Fraction
    materials: list[Material]
    contacts: list[Contact]
    left: Surface
    right: Surface

    @property
    def edges(self):
        return np.cumsum([self.start, *(material.thickness for material in self.materials)])

    @property
    def positions(self):
        """Evenly spaced, from one end to the other."""
        thickness = self.edges[-1] - self.start
        return np.array([self.start + thickness * Fraction(step, 13) for step in range(14)])

    def problem(self, data, length=1, time=1):
        """The problem in units that make each length and each time so many times larger."""
        data = Data(*(in_units(text, length, time) for text in data))
        layers = [
            Layer(
                thickness=material.thickness * length,
                diffusivity=material.diffusivity * length**2 / time,
                conductivity=material.conductivity,
                initial=data.initial,
                decay=material.decay / time,
                source=f"{data.source}/({time})",
            )
            for material in self.materials
        ]
        has_left_face = self.geometry == "slab" or self.start > 0
        return Problem(
            layers,
            interfaces=[interface(contact, length) for contact in self.contacts],
            left=face(self.left, data.left, length) if has_left_face else None,
            right=face(self.right, data.right, length),
            geometry=self.geometry,
            start=self.start * length,
        )

    def mirrored(self):
        """The slab with x turned into −x."""
        contacts = []
        for partition, transfer in reversed(self.contacts):
            mirrored_transfer = None if transfer is None else partition * transfer
            contacts.append(Contact(1 / partition, mirrored_transfer))
        return Body("slab", -self.edges[-1], self.materials[::-1], contacts, self.right, self.left)


def in_units(text, length, time):
    text = re.sub(r"\bx\b", f"(x/({length}))", text)
    text = re.sub(r"\bt\b", f"(t/({time}))", text)
    return f"({text})"


def times_in_units(time):
    return np.array([[Fraction(str(t)) * time] for t in TIMES[:, 0]])


def interface(contact, length):
    if contact.transfer is None:
        return Interface(contact.partition)
    return Interface(contact.partition, contact.transfer / length)


def face(surface, signal, length):
    if surface.kind == "value":
        return Dirichlet(signal)
    if surface.kind == "inflow":
        return Inflow(f"{signal}/({length})")
    if surface.kind == "transfer":
        return Convective(surface.coefficient / length, signal)
    return Robin(surface.coefficient, 2 * length, signal)


def random_body(rng, geometry):
    def number(decades):
        return Fraction(f"{10 ** rng.uniform(-decades, decades):.3g}")

    def decay():
        return Fraction(rng.choice([0, 2, -0.5]))

    def surface():
        return Surface(rng.choice(["value", "inflow", "transfer", "robin"]), number(1))

    start = rng.choice([Fraction(0), number(1)])
    count = rng.randint(1, 4)
    materials = [Material(number(0.5), number(1.5), number(1), decay()) for _ in range(count)]
    contacts = [Contact(number(1), rng.choice([None, number(1)])) for _ in range(count - 1)]
    return Body(geometry, start, materials, contacts, left=surface(), right=surface())


def geometry_of(seed):
    return GEOMETRIES[seed % len(GEOMETRIES)]


def assert_close(found, expected, tolerance=3e-12):
    """The tolerance is relative to the largest value up to each time. Each row is one time."""
    scale = np.maximum.accumulate(abs(expected).max(axis=1, keepdims=True))
    assert (abs(found - expected) <= tolerance * scale).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_a_layer_changes_nothing(seed):
    rng = random.Random(seed)
    body = random_body(rng, geometry_of(seed))
    index = rng.randrange(len(body.materials))
    material = body.materials[index]
    thin = material._replace(thickness=material.thickness / 1000)
    thick = material._replace(thickness=material.thickness - thin.thickness)
    split_body = replace(
        body,
        materials=[*body.materials[:index], thin, thick, *body.materials[index + 1 :]],
        contacts=[*body.contacts[:index], Contact(Fraction(1), None), *body.contacts[index:]],
    )

    whole = solve(body.problem(Data()))
    split = solve(split_body.problem(Data()))
    x = body.positions
    assert_close(split(x, TIMES), whole(x, TIMES))
    assert_close(split.flux(x, TIMES), whole.flux(x, TIMES), FLUX_TOLERANCE)


@pytest.mark.parametrize("seed", SEEDS)
def test_mirroring_the_problem_mirrors_the_answer(seed):
    body = random_body(random.Random(seed), "slab")
    data = Data()
    mirrored_data = Data(data.right, data.left, initial="1 - sin(x)", source="-x*exp(-t)")
    u = solve(body.problem(data))
    image = solve(body.mirrored().problem(mirrored_data))
    x = body.positions
    assert_close(image(-x, TIMES, side="right"), u(x, TIMES))
    assert_close(-image.flux(-x, TIMES), u.flux(x, TIMES), FLUX_TOLERANCE)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_amount_changes_by_what_passed_and_what_the_source_made(seed):
    body = random_body(random.Random(seed), geometry_of(seed))
    materials = [material._replace(decay=Fraction(0)) for material in body.materials]
    u = solve(replace(body, materials=materials).problem(Data(source="exp(-t)")))

    power = GEOMETRIES.index(body.geometry)
    unit_area = [1, 2 * np.pi, 4 * np.pi][power]
    volumes = unit_area * np.diff(body.edges ** (power + 1)).astype(float) / (power + 1)
    capacities = [float(material.conductivity / material.diffusivity) for material in materials]
    made = volumes * capacities * -np.expm1(-TIMES)
    lost = np.diff(u.passed(body.edges, TIMES))
    amounts = u.amount_by_layer(TIMES[:, 0])
    assert_close(u.amount_by_layer(0) + made - lost, amounts)
    assert u.amount(TIMES[:, 0]) == pytest.approx(amounts.sum(axis=1), rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_superposition(seed):
    body = random_body(random.Random(seed), geometry_of(seed))

    def values(data):
        return solve(body.problem(data))(body.positions, TIMES)

    first = Data("tanh(t)", "1", "x^2", "2")
    second = Data("Heaviside(t - 0.3)", "sin(t)", "exp(-x)", "t*x")
    combined = Data(*(f"{a} + 3*{b}" for a, b in zip(first, second, strict=True)))
    assert_close(values(first) + 3 * values(second), values(combined))


@pytest.mark.parametrize("seed", SEEDS)
def test_units_do_not_matter(seed):
    rng = random.Random(seed)
    body = random_body(rng, geometry_of(seed))
    length = Fraction(10) ** abs(rng.randint(-12, 12))
    time = Fraction(10) ** abs(rng.randint(-12, 12))
    u = solve(body.problem(Data()))
    rescaled = solve(body.problem(Data(), length, time))
    x = body.positions
    assert_close(rescaled(x * length, times_in_units(time)), u(x, TIMES))


# A face's signal stands alone in most of these, so that nothing else sets the scale of the error.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "signal", "initial", "source"),
    [
        (0, "t^2.9", "0", "0"),
        (10, "t^-0.3", "0", "0"),
        (2, "t^1.3*exp(-t)", "0", "0"),
        (12, "t^0.7*log(t)", "0", "0"),
        (4, "erf(sqrt(t))", "0", "0"),
        (14, "cos(3*t)", "0", "0"),
        (6, "tanh(t)", "0", "0"),
        (16, "t^2", "0", "0"),
        (8, "1", "0", "0"),
        (1, "t^-0.3", "1 + x", "0"),
        (3, "t^0.7*log(t)", "1 + x", "x"),
    ],
)
def test_a_change_of_units_leaves_every_answer_within_its_error(seed, signal, initial, source):
    """The reference is the solution to 20 digits in the original units."""
    rng = random.Random(seed)
    body = random_body(rng, geometry_of(seed))
    length, time, size = (Fraction(10) ** rng.randint(-25, 25) for _ in range(3))
    data = Data(signal, signal, initial, source)
    reference = solve(body.problem(data), digits=20)(body.positions, TIMES)

    scaled_data = Data(*(f"{size}*({text})" for text in data))
    u = solve(body.problem(scaled_data, length, time))
    x = body.positions * length
    t = times_in_units(time)
    with mpmath.workdps(30):
        exact = reference * size.numerator / size.denominator
        assert (abs(u(x, t) - exact) <= u.error(x, t)).all()


@pytest.mark.parametrize("unit", ["1e-15", "1e15", "1e-60"])
def test_the_error_covers_a_fractional_power_in_any_unit_of_time(unit):
    """On the face, u is the signal itself."""
    u = solve(Problem([Layer(1, f"1/{unit}")], left=Dirichlet(f"(t/{unit})^2.9"), right=Inflow(0)))
    with mpmath.workdps(30):
        for multiple in ("0.3", "1", "7"):
            t = f"{multiple}*{unit}"
            exact = mpmath.mpf(multiple) ** mpmath.mpf("2.9")
            assert abs(u(0, t) - exact) <= u.error(0, t)


# Between them, these seeds have each geometry, solid and hollow, and each kind of face.
@pytest.mark.slow
@pytest.mark.parametrize("seed", [28, 30, 31, 33, 34, 35, 36, 37, 38, 40, 41])
def test_manufactured_solutions_are_within_the_tolerance_and_the_error_estimate(seed):
    ratios = worst(seed, geometry_of(seed))
    assert max(ratios) <= 1, ratios


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "digits"), [(0, 25), (3, 18), (4, 16)])
def test_manufactured_solutions_with_digits(seed, digits):
    ratios = worst(seed, geometry_of(seed), digits)
    assert max(ratios) <= 1, ratios
