"""Every entry that `lambdify` gives, against closed forms in mpmath at high precision."""

from collections.abc import Callable

import mpmath
import numpy as np
import pytest
import sympy as sp

from multdiff_sym import AccuracyError, Dirichlet, Layer, Problem, derive
from multdiff_sym.formulas.derivation import Derivation
from multdiff_sym.formulas.evaluation import accurate
from multdiff_sym.formulas.evaluation.graph import Graph
from multdiff_sym.formulas.evaluation.inputs import read
from multdiff_sym.formulas.lambdified import Lambdified

LIBRARIES = ["numpy", "mpmath"]
x, y = sp.symbols("x y")
TENTH = sp.Rational(1, 10)


def membrane(layer: Layer, **parameters: float) -> Derivation:
    return derive(Problem([layer], left=Dirichlet(1), right=Dirichlet(0), parameters=parameters))


@pytest.fixture(scope="module")
def decaying() -> Derivation:
    return membrane(Layer("L", "D", decay="k"), L=1, D=1, k=1)


@pytest.fixture(scope="module")
def lambdify() -> Callable[..., Lambdified]:
    return membrane(Layer(1, 1)).lambdify


def exactly(function: Callable[..., mpmath.mpf], *arrays: object, digits: int = 60) -> np.ndarray:
    """The function at the decimals that the entries print as."""

    def decimal(value: complex) -> mpmath.mpf | mpmath.mpc:
        real = mpmath.mpf(str(value.real))
        return mpmath.mpc(real, str(value.imag)) if value.imag else real

    with mpmath.workdps(digits):
        values = [function(*map(decimal, entry)) for entry in np.broadcast(*arrays)]
    return np.array(values, dtype=complex)


def assert_right(found: object, expected: object) -> None:
    values = np.asarray(found, complex)
    np.testing.assert_allclose(values, expected, rtol=1e-12, atol=1e-319, equal_nan=False)


def lag_with_decay(L: mpmath.mpf, D: mpmath.mpf, k: mpmath.mpf) -> mpmath.mpf:
    thiele = L * mpmath.sqrt(k / D)
    return (thiele * mpmath.coth(thiele) - 1) / (2 * k)


@pytest.mark.parametrize("spread", [1, 4, 20])
def test_every_one_of_many_log_normal_samples(decaying, spread):
    L, D, k = np.random.default_rng(spread).lognormal(0, spread, (3, 400))
    found = decaying.lambdify(decaying.time_lag, "numpy")(L=L, D=D, k=k)
    assert found.dtype == float
    assert_right(found, exactly(lag_with_decay, L, D, k, digits=150))


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("k", [1e-300, 1e-200, 1e-30, 1e6, 1e300])
def test_extreme_decays(decaying, library, k):
    found = decaying.lambdify(decaying.time_lag, library)(k=k)
    assert_right(found, exactly(lag_with_decay, 1.0, 1.0, k, digits=400))


def test_mpmath_has_the_callers_digits_under_a_weak_decay(decaying):
    with mpmath.workdps(250):
        found = decaying.lambdify(decaying.time_lag)(k=1e-200)
        series = mpmath.mpf(1) / 6 - mpmath.mpf("1e-200") / 90
        assert abs(found - series) < mpmath.eps


@pytest.mark.slow
def test_weak_flows():
    formulas = membrane(Layer(1, 1, velocity="v"), v=1)
    in_mpmath = formulas.lambdify(formulas.time_lag, "mpmath")
    for speed in (1e-6, 1e-30):
        assert float(in_mpmath(v=speed)) == pytest.approx(1 / 6, rel=1e-12)

    v = 10 ** np.random.default_rng(0).uniform(-40, 3, 200)
    found = formulas.lambdify(formulas.time_lag, "numpy")(v=v)
    assert_right(found, exactly(lambda v: (v * mpmath.coth(v / 2) - 2) / v**2, v, digits=150))


def test_thin_shells():
    faces = {"left": Dirichlet(1), "right": Dirichlet(0)}
    shell = Problem([Layer("h", 1)], geometry="cylinder", start=1, parameters={"h": 1}, **faces)
    formulas = derive(shell)
    h = 10 ** np.random.default_rng(0).uniform(-20, 1, 200)

    def lag(h):
        """Jaeger's, for a hollow cylinder."""
        logarithm = mpmath.log(1 + h)
        return (1 - (1 + h) ** 2 + (1 + (1 + h) ** 2) * logarithm) / (4 * logarithm)

    assert_right(formulas.lambdify(formulas.time_lag, "numpy")(h=h), exactly(lag, h, digits=150))


def test_a_steady_state_is_exactly_zero_on_its_face(decaying):
    state = decaying.layers[0].steady_state
    k = np.geomspace(1e-5, 1e5, 300)
    assert not decaying.lambdify(state, "numpy")(x=0.3, L=0.3, k=k).any()
    assert decaying.lambdify(state)(x=0.3, L=0.3) == 0
    near = 0.3 - np.geomspace(1e-16, 0.1, 30)
    expected = exactly(lambda x, L: mpmath.sinh(L - x) / mpmath.sinh(L), near, 0.3)
    assert_right(decaying.lambdify(state, "numpy")(x=near, L=0.3), expected)


def test_well_conditioned_entries_stay_in_doubles(decaying, monkeypatch):
    monkeypatch.setattr(accurate.Entries, "as_balls", None)
    L, D, k = np.random.default_rng(0).uniform(1, 2, (3, 100_000))
    thiele = L * np.sqrt(k / D)
    expected = (thiele / np.tanh(thiele) - 1) / (2 * k)
    assert_right(decaying.lambdify(decaying.time_lag, "numpy")(L=L, D=D, k=k), expected)


def test_the_fast_path_agrees_with_balls(decaying):
    samples = np.random.default_rng(2).lognormal(0, 3, (3, 200))
    inputs = {name: read(values, name) for name, values in zip("LDk", samples, strict=True)}
    entries = accurate.Entries(Graph([decaying.time_lag]), inputs, accurate.DOUBLE_BITS)
    assert_right(entries.as_doubles(), entries.as_doubles(use_fast_path=False))


ELEMENTARY = "exp log sqrt cbrt sin cos tan sinh cosh tanh coth atan asinh Abs sinc"
SPECIAL = "erf erfc erfi Ei Si Ci airyai LambertW digamma"
BESSEL = (sp.besselj, sp.bessely, sp.besseli, sp.besselk)
FUNCTIONS = [
    *(getattr(sp, name)(x) for name in f"{ELEMENTARY} {SPECIAL}".split()),
    *(bessel(1, x) for bessel in BESSEL),
    *(function(TENTH, x) for function in (*BESSEL, sp.expint, sp.uppergamma)),
    x**-7,
    x**x,
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=str)
def test_functions_of_real_and_complex_arrays(lambdify, function):
    rng = np.random.default_rng(1)
    real = rng.choice([-1, 1], 10) * 10 ** rng.uniform(-6, 1.3, 10)
    for points in (real, real * np.exp(1j * rng.uniform(0, 3, 10))):
        expected = exactly(sp.lambdify(x, function, "mpmath"), points, digits=25)
        assert_right(lambdify(function, "numpy")(x=points), expected)


@pytest.mark.parametrize(
    ("expression", "points", "expected"),
    [
        (
            sp.Heaviside(3 * x - 3 * TENTH),
            [0.1, 0.10000000000000002, 0.09999999999999999],
            [0.5, 1, 0],
        ),
        (sp.Piecewise((1, x**2 > TENTH**2), (2, True)), [0.1, 0.2], [2, 1]),
        (sp.Piecewise((1, sp.Eq(x, 0)), (sp.sin(x) / x, True)), [0, 1e-200], [1, 1]),
        (sp.Piecewise((1, (x > 0) & ((x < 1) | (x > 2))), (0, True)), [0, 0.5, 1, 3], [0, 1, 0, 1]),
        (sp.floor(100 * x) + sp.ceiling(100 * x), [0.29, 0.07, -0.075], [58, 14, -15]),
        (sp.Mod(x, TENTH) + sp.frac(x), [0.3, 1e23, -0.25], [0.3, 0, 0.8]),
        (sp.Max(x, TENTH) - sp.Min(x, TENTH) + sp.sign(x - TENTH), [0.1, 1, 0], [0, 1.9, -0.9]),
        (sp.sin(sp.pi * x), [1, 1e23, 0.5], [0, 0, 1]),
        (sp.exp(-x) * 10**300, [1000, 1e300], [5.075958897549457e-135, 0]),
        (sp.sqrt(x), [-1e-40, 1e-40], [1e-20j, 1e-20]),
        (sp.besseli(1, x), [1e-157, 0], [5e-158, 0]),
        (sp.oo, [1], [np.inf]),
    ],
    ids=str,
)
def test_ties_underflow_and_small_imaginary_parts(lambdify, expression, points, expected):
    assert_right(lambdify(expression, "numpy")(x=points), expected)
    assert_right([lambdify(expression)(x=point) for point in points], expected)


@pytest.mark.parametrize("library", LIBRARIES)
def test_matrices_that_cancel(lambdify, library):
    found = lambdify(sp.Matrix([[(sp.exp(x) - 1) / x, 0, 1 - sp.cos(x)]]), library)(x=1e-100)
    assert_right(found.tolist(), [[1, 0, 5e-201]])


@pytest.mark.parametrize(
    ("integrand", "end", "expected"),
    [
        (sp.exp(-(10**12) * (y - 3 * TENTH) ** 2), 1, np.sqrt(np.pi) * 1e-6),
        (sp.sin(x * y), 1, (1 - np.cos(500)) / 500),
        (sp.Heaviside(y - 3 * TENTH) / (1 + y), 1, np.log(2 / 1.3)),
        (sp.sqrt(abs(y - 3 * TENTH)), 1, (0.3**1.5 + 0.7**1.5) / 1.5),
        (sp.log(y), 1, -1),
        (1 / sp.sqrt(1 - y), 1, 2),
        (sp.exp(-x) / (1 + y), 1, np.exp(-500) * np.log(2)),
        (sp.exp(-y), sp.oo, 1),
    ],
    ids=str,
)
def test_integrals(lambdify, integrand, end, expected):
    assert_right(lambdify(sp.Integral(integrand, (y, 0, end)), "numpy")(x=500), expected)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    "expression", [1 / x, 1 / (sp.cos(x + 1) ** 2 + sp.sin(x + 1) ** 2 - 1), sp.DiracDelta(x)]
)
def test_a_singular_point_is_refused(lambdify, library, expression):
    with pytest.raises(AccuracyError, match="at x = 0"):
        lambdify(expression, library)(x=0)


@pytest.mark.slow
def test_a_divergent_integral_is_refused(lambdify):
    with pytest.raises(AccuracyError, match="does not converge"):
        lambdify(sp.Integral(1 / y, (y, 0, 1)))()


def test_shared_parts_are_visited_once(lambdify):
    expression = x
    expected = 0.5
    for _ in range(60):
        sine = sp.sin(expression, evaluate=False)
        cosine = sp.cos(expression, evaluate=False)
        expression = sp.Add(sine, cosine, evaluate=False)
        expected = np.sin(expected) + np.cos(expected)
    assert_right(lambdify(expression, "numpy")(x=[0.5, 0.5]), [expected] * 2)
