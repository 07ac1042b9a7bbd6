"""The proven bounds hold for the values that `solve` returns, and are within the promise."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from bound_checks import (
    HALF_SPACE,
    REFERENCE_ERROR,
    assert_bounds_hold,
    erfc_front,
    mp,
    spreading_gaussian,
)

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    Table,
    Trap,
    solve,
)
from multdiff_sym.io.results import bound_as_written

GEOMETRIES = ["slab", "cylinder", "sphere"]


class RandomClosedForm:
    """A body of two layers with a partition, which decays or grows and has a wave as its source.

    Without the source, u is a heat polynomial r² + 2(n + 1)·D·t plus one eigenfunction, all times
    exp(−decay·t). In the second layer u is divided by the partition.
    """

    def __init__(self, geometry, rng):
        self.geometry = geometry
        self.n = GEOMETRIES.index(geometry)
        self.D = int(rng.integers(1, 9))
        self.radius = Fraction(int(rng.integers(1, 9)))
        self.decay = Fraction(int(rng.integers(-4, 8)), 4)
        self.omega = Fraction(int(rng.integers(1, 90)), 4)
        self.partition = Fraction(int(rng.integers(1, 9)), 4)

    def problem(self):
        layers = [self._layer(1), self._layer(self.partition)]
        return Problem(
            layers,
            interfaces=[Interface(self.partition)],
            left=Inflow(0) if self.geometry == "slab" else None,
            right=Dirichlet(f"({self._formula(self.radius)})/({self.partition})"),
            geometry=self.geometry,
        )

    def u(self, r, t):
        """As in the first layer."""
        decay = mp.mpf(float(self.decay))
        omega = mp.mpf(float(self.omega))
        mode = [mp.cos(r), 0, mp.sinc(r)][self.n] * mp.exp(-self.D * t)
        polynomial = r * r + 2 * (self.n + 1) * self.D * t
        driven = mp.im((mp.exp(1j * omega * t) - mp.exp(-decay * t)) / (decay + 1j * omega))
        return mp.exp(-decay * t) * (polynomial + mode) + driven

    def flux(self, r, t):
        return -self.D * mp.diff(lambda position: self.u(position, t), r)

    def _layer(self, partition):
        return Layer(
            self.radius / 2,
            self.D,
            capacity=partition,
            initial=f"(x^2 + {self._mode('x')})/({partition})",
            decay=self.decay,
            source=f"sin({self.omega}*t)/({partition})",
        )

    def _mode(self, r):
        return [f"cos({r})", "0", f"sin({r})/{r}"][self.n]

    def _formula(self, r):
        """`u` at one position, as text."""
        k = f"({self.decay})"
        omega = f"({self.omega})"
        free = f"{r}^2 + {2 * (self.n + 1) * self.D}*t + {self._mode(r)}*exp(-{self.D}*t)"
        driven = f"{k}*sin({omega}*t) - {omega}*cos({omega}*t) + {omega}*exp(-{k}*t)"
        return f"exp(-{k}*t)*({free}) + ({driven})/({k}^2 + {omega}^2)"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("geometry", "digits", "seed"),
    [
        ("slab", None, 0),
        ("slab", 40, 1),
        ("cylinder", None, 2),
        ("cylinder", 25, 3),
        ("sphere", None, 6),
        ("sphere", 40, 5),
    ],
)
def test_the_bound_holds_for_random_closed_forms(geometry, digits, seed):
    rng = np.random.default_rng(seed)
    exact = RandomClosedForm(geometry, rng)
    u = solve(exact.problem(), digits=digits, certify=True)
    x = np.array([Fraction(eighths, 8) * exact.radius for eighths in (0, 2, 7, 8)])
    early = Fraction(1, 2 ** int(rng.integers(1, 20)))
    late = Fraction(int(rng.integers(1, 9)))
    t = np.array([[early], [late]])

    values = u(x, t)
    errors = u.error(x, t)
    fluxes = u.flux(x, t)
    flux_errors = u.flux_error(x, t)
    for row, column in np.ndindex(values.shape):
        r = mp.mpf(float(x[column]))
        time = mp.mpf(float(t[row, 0]))
        partition = float(exact.partition) if x[column] > exact.radius / 2 else 1
        error = abs(mp.mpf(values[row, column]) - exact.u(r, time) / partition)
        flux_error = abs(mp.mpf(fluxes[row, column]) - exact.flux(r, time))
        assert error <= errors[row, column]
        assert flux_error <= flux_errors[row, column] + REFERENCE_ERROR
    assert errors.max() <= 10.0 ** -(digits or 12) * abs(values).max()


@pytest.mark.parametrize("omega", [0.01, 3, 40, 400, 1e5])
def test_the_pole_of_a_wave_may_lie_anywhere(omega):
    """The periodic state in a half-space, started from its own profile."""
    k = f"sqrt({omega}/2)"
    layer = Layer("inf", 1, initial=f"exp(-{k}*x)*cos({k}*x)")
    u = solve(Problem([layer], left=Dirichlet(f"cos({omega}*t)")), digits=30, certify=True)
    q = mp.sqrt(1j * mp.mpf(str(omega)))
    wave = mp.exp(2 * q * q - q / 128)
    assert_bounds_hold(u, 1 / 128, 2, wave.real, (q * wave).real)


def test_a_wave_with_a_double_pole():
    problem = Problem([Layer(1, 1, source="t*sin(9*t)")], left=Inflow(0), right=Inflow(0))
    u = solve(problem, digits=20, certify=True)
    assert_bounds_hold(u, 0.5, 3, mp.sin(27) / 81 - mp.cos(27) / 3, 0)


@pytest.mark.slow
def test_a_fitted_profile_in_a_shell():
    layer = Layer(1, 3, initial="log(x)")
    problem = Problem(
        [layer], left=Dirichlet(0), right=Dirichlet("log(2)"), geometry="cylinder", start=1
    )
    assert_bounds_hold(solve(problem, certify=True), 1.5, 0.25, mp.log(1.5), -2)


@pytest.mark.slow
def test_a_bessel_mode_about_the_axis():
    layer = Layer(1, 1, initial="besselj(0, 2*x)")
    rod = Problem([layer], right=Dirichlet("besselj(0, 2)*exp(-4*t)"), geometry="cylinder")
    u = solve(rod, certify=True)
    amplitude = mp.exp(-0.5)
    exact_u = [amplitude, amplitude * mp.j0(1)]
    exact_flux = [0, 2 * amplitude * mp.j1(1)]
    assert_bounds_hold(u, [0, 0.5], 0.125, exact_u, exact_flux)


@pytest.mark.parametrize("t", [0, 2])
def test_a_profile_that_fades_to_a_level_far_out(t):
    layers = [Layer("inf", 1, initial="2 + exp(x)"), Layer(1, 1, initial="2 + exp(x)")]
    u = solve(Problem(layers, right=Dirichlet("2 + exp(1 + t)")), digits=20, certify=True)
    assert_bounds_hold(u, -3, t, 2 + mp.exp(t - 3), -mp.exp(t - 3))


@pytest.mark.slow
def test_a_gaussian_in_free_space():
    u = solve(Problem([Layer("inf", 1, initial="exp(-x^2)")] * 2, start=1), certify=True)
    assert_bounds_hold(u, -0.5, 2, *spreading_gaussian(-0.5, 2))


@pytest.mark.parametrize(("geometry", "volume_ratio"), [("cylinder", 4), ("sphere", 8)])
def test_a_stirred_core_shares_what_it_holds(geometry, volume_ratio):
    problem = Problem([Layer(1, "inf", initial=1), Layer(1, 1)], right=Inflow(0), geometry=geometry)
    assert_bounds_hold(solve(problem, certify=True), 0, 64, mp.mpf(1) / volume_ratio, 0)


def test_the_flux_at_the_start_has_what_the_flow_carries():
    layer = Layer(1, 0.3, capacity=0.7, velocity=0.1, initial="x^2")
    u = solve(Problem([layer], left=Inflow(0), right=Inflow(0)), digits=30, certify=True)
    assert_bounds_hold(u, 0.5, 0, 0.25, mp.mpf("0.0175") - mp.mpf("0.21"))


@pytest.mark.slow
def test_transport_agrees_with_the_default_at_more_digits():
    tank = Layer(1, "inf", initial="Heaviside(x - 0.5)", traps=[Trap(1, 2, initial=3)])
    profile = Table([1, 1.5, 2], [0, 2, 1], "pchip")
    column = Layer(1, 0.5, velocity=2, initial=profile, source="DiracDelta(x - 1.5)*exp(-t)")
    trap = Trap(2, 1, initial=1, decay=0.5)
    beyond = Layer("inf", 2, velocity=1, initial=1, decay=-0.1, traps=[trap])
    problem = Problem(
        [tank, column, beyond],
        interfaces=[Interface(2), Interface(0.5, 3)],
        left=Convective(2, "Mod(t, 1)"),
    )
    certified = solve(problem, certify=True)
    finer = solve(problem, digits=22)
    x = np.array([0, 0.25, 1, 1.5, 2, 4])
    for side in ("left", "right"):
        where = (x, 2.5, side)
        difference = abs(certified(*where) - finer(*where))
        flux_difference = abs(certified.flux(*where) - finer.flux(*where))
        assert (difference <= certified.error(*where) + 1e-21).all()
        assert (flux_difference <= certified.flux_error(*where) + 1e-21).all()


def test_a_tail_from_a_pickled_solution():
    u = pickle.loads(pickle.dumps(solve(HALF_SPACE, certify=True, down_to=1e-60)))
    assert_bounds_hold(u, 20, 1, *erfc_front(20, 1))
    assert u.error(20, 1) < 1e-12 * u(20, 1)


def test_the_error_of_printing_is_added_and_rounded_up():
    assert bound_as_written(0.0, 0.1, "0.1") == "5.6e-18"  # the double is 0.1000000000000000055511…
    assert bound_as_written(mpmath.mpf(2) ** -4000, mpmath.mpf(1), "1.0") == "7.6e-1205"
    assert bound_as_written(9.95e-31, mpmath.ldexp(1, -(10**12)), "1.0e-301029995664") == "1.0e-30"
    assert bound_as_written(0.0, 0.5, "0.5") == "0.0"
