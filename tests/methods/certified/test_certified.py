"""The proven bound: it holds, it needs every one of its terms, and what it cannot prove is refused."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb

from multdiff_sym import (
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Table,
    Trap,
    solve,
)
from multdiff_sym.io.writers import raised
from multdiff_sym.methods.certified.certificate import Effort
from multdiff_sym.methods.certified.chain import Chain
from multdiff_sym.methods.certified.energy import Energy
from multdiff_sym.numeric.enclosures import precision

mp = mpmath.mp.clone()
mp.dps = 80


def holds(u, x, t, exact, flux):
    pairs = ((u(x, t), u.error(x, t), exact), (u.flux(x, t), u.flux_error(x, t), flux))
    return all(abs(mp.mpf(value) - true) <= bound + 1e-70 for value, bound, true in pairs)


def erfc_front(x, t):
    return mp.erfc(x / mp.sqrt(4 * t)), mp.exp(-x * x / (4 * t)) / mp.sqrt(mp.pi * t)


# A Gaussian that spreads in free space, seen in a body so wide that its ends change no digit here.
BELL = Problem([Layer(26, 1, initial="exp(-x^2)")], left=Inflow(0), right=Inflow(0), start=-13)
HALF = Problem([Layer("inf", 1)], left=Dirichlet(1))
AMPLE = Effort(step=60, ends=60, fit=60, bits=320)


def spread_bell(x, t):
    u = mp.exp(-x * x / (1 + 4 * t)) / mp.sqrt(1 + 4 * t)
    return u, 2 * x * u / (1 + 4 * t)


@pytest.mark.parametrize(
    ("term", "problem", "exact", "starved"),
    [
        ("step", HALF, erfc_front, {"step": 3}),
        ("ends", HALF, erfc_front, {"ends": 3}),
        ("fit", BELL, spread_bell, {"fit": 5}),
        ("rounding", HALF, erfc_front, {"bits": 24}),
    ],
)
def test_a_starved_rule_is_still_enclosed_but_not_without_its_term(term, problem, exact, starved):
    grid = solve(problem, certify=True)._grid
    sites = grid.certified.sites(grid.locate(np.array([0.5])))
    balls, terms = grid.certified.enclosure(sites, np.array([1.0]), AMPLE._replace(**starved))
    with precision(320):
        for k, true in enumerate(exact(mp.mpf(0.5), 1)):
            bounds = {name: each[k, 0, 0] for name, each in terms.items()} | {
                "rounding": balls[k, 0, 0].rad()
            }
            error = abs(balls[k, 0, 0].mid() - arb(str(true)))
            assert 1e-9 < error < sum(bounds.values()) < arb.pos_inf()
            assert error > 1000 * sum(bound for name, bound in bounds.items() if name != term)


def mode(rng):
    """One eigenfunction in any geometry, which decays or grows and is fed by a wave, in a body cut in two."""
    geometry, D, radius = (
        rng.choice(["slab", "cylinder", "sphere"]),
        *map(Fraction, rng.integers(1, 9, 2).tolist()),
    )
    decay, omega, theta = (Fraction(int(each), 4) for each in rng.integers([-4, 1, 1], [8, 90, 9]))
    n, (D_, k, w) = (
        ["slab", "cylinder", "sphere"].index(geometry),
        (mp.mpf(each) for each in map(float, (D, decay, omega))),
    )
    # Heat polynomials hold in every geometry: r² + 2(n + 1)Dt. Slabs and spheres also have a sine.
    wave = ["cos(x)", "0", "sin(x)/x"][n]

    def exact(r, t):
        shape = [mp.cos(r), 0, mp.sinc(r)][n]
        driven = mp.im((mp.exp(1j * w * t) - mp.exp(-k * t)) / (k + 1j * w))
        return mp.exp(-k * t) * (r * r + 2 * (n + 1) * D_ * t + shape * mp.exp(-D_ * t)) + driven

    lasting = f"({decay}*sin({omega}*t) - {omega}*cos({omega}*t) + {omega}*exp(-({decay})*t))/({decay**2 + omega**2})"
    whole = f"exp(-({decay})*t)*(x^2 + {2 * (n + 1) * D}*t + {wave}*exp(-{D}*t)) + {lasting}"
    layers = [
        Layer(
            radius / 2,
            D,
            capacity=scale,
            initial=f"(x^2 + {wave})/{scale}",
            decay=decay,
            source=f"sin({omega}*t)/{scale}",
        )
        for scale in (1, f"({theta})")
    ]
    right = Dirichlet(
        f"({whole})/({theta})".replace("exp", "EXP")
        .replace("x", f"({radius})")
        .replace("EXP", "exp")
    )
    problem = Problem(
        layers,
        interfaces=[Interface(theta)],
        left=None if n else Inflow(0),
        right=right,
        geometry=geometry,
    )
    return problem, radius, D_, float(theta), exact


@pytest.mark.parametrize("seed", range(9))
def test_the_bound_holds_for_random_closed_forms(seed):
    rng = np.random.default_rng(seed)
    problem, radius, D, theta, exact = mode(rng)
    digits = [None, 25, 40][seed % 3]
    u = solve(problem, digits=digits, certify=True)
    shares, times = (
        [0, Fraction(1, 4), Fraction(7, 8), 1],
        [0, 2.0 ** -rng.integers(1, 20), float(rng.integers(1, 9))],
    )
    x, t = (
        np.array([share * radius for share in shares]),
        np.array([[Fraction(time)] for time in times[1:]]),
    )
    found = [u(x, t), u.error(x, t), u.flux(x, t), u.flux_error(x, t)]
    for (i, j), value in np.ndenumerate(found[0]):
        r, time = mp.mpf(float(x[j])), mp.mpf(float(t[i, 0]))
        assert abs(mp.mpf(value) - exact(r, time) / (theta if j > 1 else 1)) <= found[1][i, j]
        assert (
            abs(mp.mpf(found[2][i, j]) + D * mp.diff(lambda r, time=time: exact(r, time), r))
            <= found[3][i, j] + 1e-70
        )
    assert found[1].max() <= 10.0 ** -(digits or 12) * abs(found[0]).max()


@pytest.mark.parametrize("omega", [0.01, 3, 40, 400, 1e5])
def test_a_wave_s_pole_may_lie_anywhere(omega):
    """The periodic state in a half-space, started from its own profile."""
    k = f"sqrt({omega}/2)"
    problem = Problem(
        [Layer("inf", 1, initial=f"exp(-{k}*x)*cos({k}*x)")], left=Dirichlet(f"cos({omega}*t)")
    )
    root = mp.sqrt(1j * mp.mpf(str(omega)))
    wave = mp.exp(2 * root * root - root / 128)
    assert holds(solve(problem, digits=30, certify=True), 1 / 128, 2, wave.real, (root * wave).real)


def test_multiple_poles_fitted_shells_and_a_profile_that_fades_far_out():
    u = solve(
        Problem([Layer(1, 1, source="t*sin(9*t)")], left=Inflow(0), right=Inflow(0)),
        digits=20,
        certify=True,
    )
    assert holds(u, 0.5, 3, mp.sin(27) / 81 - mp.cos(27) / 3, 0)
    faces = {"left": Dirichlet(0), "right": Dirichlet("log(2)")}
    u = solve(
        Problem([Layer(1, 3, initial="log(x)")], **faces, geometry="cylinder", start=1),
        certify=True,
    )
    assert holds(u, 1.5, 0.25, mp.log(1.5), -2)
    layers = [Layer("inf", 1, initial="2 + exp(x)"), Layer(1, 1, initial="2 + exp(x)")]
    u = solve(Problem(layers, right=Dirichlet("2 + exp(1 + t)")), digits=20, certify=True)
    assert holds(u, -3, 2, 2 + mp.exp(-1), -mp.exp(-1)) and holds(
        u, -3, 0, 2 + mp.exp(-3), -mp.exp(-3)
    )


def test_transport_agrees_with_the_default_at_more_digits():
    layers = [
        Layer(1, "inf", initial="Heaviside(x - 0.5)", traps=[Trap(1, 2, initial=3)]),
        Layer(
            1,
            0.5,
            velocity=2,
            initial=Table([1, 1.5, 2], [0, 2, 1], "pchip"),
            source="DiracDelta(x - 1.5)*exp(-t)",
        ),
        Layer(
            "inf", 2, velocity=1, initial=1, decay=-0.1, traps=[Trap(2, 1, initial=1, decay=0.5)]
        ),
    ]
    problem = Problem(
        layers, interfaces=[Interface(2), Interface(0.5, 3)], left=Convective(2, "Mod(t, 1)")
    )
    certified, finer = solve(problem, certify=True), solve(problem, digits=22)
    x, t = np.array([0, 0.25, 1, 1.5, 2, 4]), 2.5
    for side in ("left", "right"):
        assert (
            abs(certified(x, t, side) - finer(x, t, side)) <= certified.error(x, t, side) + 1e-21
        ).all()
        assert (
            abs(certified.flux(x, t, side) - finer.flux(x, t, side))
            <= certified.flux_error(x, t, side) + 1e-21
        ).all()


def test_tails_pickles_and_a_time_on_a_switch():
    u = pickle.loads(pickle.dumps(solve(HALF, certify=True, down_to=1e-60)))
    assert holds(u, 20, 1, *erfc_front(mp.mpf(20), 1)) and u.error(20, 1) < 1e-12 * u(20, 1)
    u = solve(Problem([Layer("inf", 1)], left=Dirichlet("Heaviside(t - 1/3)")), certify=True)
    assert not u(0, [0.1, 1 / 3, 0.33333333333333337]).any() and not u.error(0, 0.33333333333333337)


def test_printing_is_added_and_rounded_up():
    assert raised(0.0, 0.1, "0.1") == "5.6e-18"  # the double is 0.1000000000000000055511…
    assert raised(mpmath.mpf(2) ** -4000, mpmath.mpf(1), "1.0") == "7.6e-1205"
    assert raised(9.95e-31, mpmath.ldexp(1, -(10**12)), "1.0e-301029995664") == "1.0e-30"
    assert raised(0.0, 0.5, "0.5") == "0.0"


@pytest.mark.parametrize(
    ("layer", "left", "words"),
    [
        ({}, Dirichlet(np.sin), "left: value: .* the callable sin"),
        ({"initial": np.sin}, Dirichlet(0), "initial: .* the callable sin"),
        ({}, Dirichlet("tanh(t)"), r"left: value: .* tanh\(t\)"),
        ({}, Dirichlet("Abs(sin(t))"), "not linear in t"),
        ({}, Dirichlet("bessely(0, 1)"), "the function in bessely"),
        ({"initial": "sqrt(x)"}, Dirichlet(0), "near x = 0, where it is singular"),
        ({"thickness": "inf", "initial": "1/(1 + x)"}, Dirichlet(0), "in an infinite layer"),
        ({"thickness": "inf", "initial": "sin(x)"}, Dirichlet(0), "does not fade"),
        ({"thickness": "inf", "initial": 1, "velocity": -1}, Dirichlet(0), "does not fade"),
        ({"velocity": 1}, Gradient(1), "a flow that enters through the left face"),
        ({"diffusivity": "inf"}, Inflow(1), "stirred throughout"),
    ],
)
def test_what_cannot_be_proven_is_refused_by_name(layer, left, words):
    layer = Layer(**{"thickness": 1, "diffusivity": 1} | layer)
    problem = Problem([layer], left=left, right=None if layer.thickness == np.inf else Inflow(0))
    with pytest.raises(ProblemError, match=words) as refusal:
        solve(problem, certify=True)(0.5, 1)
    assert "no error bound can be proven" in str(refusal.value)


@pytest.mark.parametrize("geometry", ["cylinder", "sphere"])
def test_a_stirred_core_shares_what_it_holds(geometry):
    problem = Problem([Layer(1, "inf", initial=1), Layer(1, 1)], right=Inflow(0), geometry=geometry)
    assert holds(
        solve(problem, certify=True), 0, 64, mp.mpf(1) / (4 if geometry == "cylinder" else 8), 0
    )


def test_deltas_and_times_within_rounding_of_an_edge_or_a_row():
    outside = Problem(
        [Layer(1 / 3, 1, initial="DiracDelta(x - 1/3)")], left=Inflow(0), right=Inflow(0)
    )
    before = Problem([Layer(1, 1)], left=Inflow("DiracDelta(t + 1e-17)"), right=Inflow(0))
    assert [solve(each, certify=True)(0.1, 9) for each in (outside, before)] == pytest.approx(
        [3, 0], rel=1e-12
    )
    step, ramp = (
        Problem([Layer("inf", 1)], left=Dirichlet(Table([0, "1/3", 2], [0, 1, 1], kind)))
        for kind in ("step", "linear")
    )
    times = [Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**26)]
    assert solve(step, digits=30, certify=True)(0, times).astype(float) == pytest.approx(
        [0, 1], abs=1e-30
    )
    assert abs(solve(ramp, digits=30, certify=True)(0, 1 / 3) - 1) < 1e-30


def test_the_start_of_a_long_table_and_a_profile_that_is_0_over_0():
    hours = np.arange(9000.0)
    u = solve(
        Problem([Layer("inf", 1)], left=Dirichlet(Table(hours, hours, "pchip"))), certify=True
    )
    assert holds(u, 0, 3, 3, 2 * mp.sqrt(3 / mp.pi))
    with pytest.raises(ProblemError, match="is 0/0"):
        solve(
            Problem([Layer(1, 1, initial="sin(x)/x")], right=Inflow(0), geometry="sphere"),
            certify=True,
        )(0, 0)


def test_a_bessel_mode_about_the_axis_and_a_gaussian_in_free_space():
    rod = Problem(
        [Layer(1, 1, initial="besselj(0, 2*x)")],
        right=Dirichlet("besselj(0, 2)*exp(-4*t)"),
        geometry="cylinder",
    )
    u, fading = solve(rod, certify=True), mp.exp(-0.5)
    assert holds(u, 0, 0.125, fading, 0) and holds(
        u, 0.5, 0.125, fading * mp.j0(1), 2 * fading * mp.j1(1)
    )
    u = solve(Problem([Layer("inf", 1, initial="exp(-x^2)")] * 2, start=1), certify=True)
    assert holds(u, -0.5, 2, *spread_bell(mp.mpf(-0.5), 2))


def test_the_far_part_of_a_gaussian_is_in_the_bound():
    grid = solve(
        Problem([Layer("inf", 1, initial="exp(-x^2)")], left=Inflow(0)), certify=True
    )._grid
    sites = grid.certified.sites(grid.locate(np.array([0.0])))
    with precision(320):
        chain = Chain(grid.problem, grid.default.loads, sites, 5)
        [far] = [part for part in chain.shapes[0].parts.values() if part.majorant]
        only_far = chain.shapes[0]._replace(parts={len(chain.links) - 1: far})
        bound = float(Energy(chain, arb(0)).sizes(grid.default.loads[0], only_far)[1].norm)
    exact = mp.sqrt(mp.quad(lambda x: mp.exp(-2 * x * x), [float(far.start), 9]))
    assert exact < bound < 1.1 * exact
