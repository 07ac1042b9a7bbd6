"""A new kind of layer, or a new sort of store, needs no change outside `layers/` and `model/`.

Each test lists its own class in the registry. `Layer` has no key for these classes, so one value of
the diffusivity marks the layers that they apply to. A real addition would give `Layer` a new key.
"""

import numpy as np
import pytest
from scipy.linalg import expm

from multdiff_sym import Dirichlet, Layer, Problem, ProblemError, solve
from multdiff_sym.layers import coefficients, registry
from multdiff_sym.layers.flat import Flat
from multdiff_sym.layers.store import Store
from multdiff_sym.model.numbers import packed

MARK = 7  # the diffusivity of the layers that are of the new kind, or have the new store
PAPERS_METHODS = ["series", "classical", "unified"]
PRECISIONS = [None, 20]

# The first layer is ordinary, and the second is marked.
TWO_LAYERS = Problem([Layer(1, 1), Layer(1, MARK)], left=Dirichlet(1), right=Dirichlet(0))
# One marked layer, which starts in its first mode.
ONE_MODE = Problem([Layer(1, MARK, initial="sin(pi*x)")], left=Dirichlet(0), right=Dirichlet(0))


def is_marked(layer):
    return layer.diffusivity == MARK


class Tortuous(Flat):
    """A flat layer whose winding pores divide D and γ by 4."""

    # A subclass inherits these from `Flat`, so it must withdraw them itself.
    is_certifiable = False
    has_formulas = False

    def applies(self, layers, dimension):
        return super().applies(layers, dimension) & [is_marked(layer) for layer in layers]

    def conduction(self, layers):
        diffusivity = packed([layer.diffusivity / 4 for layer in layers])
        conductivity = packed([layer.conductivity / 4 for layer in layers])
        return diffusivity, conductivity

    def beyond_the_paper(self, number):
        return f"the tortuous layer {number}"


class DeadEnds(Store):
    """Dead-end pores that start empty and obey w_t = u − w, so that w̄ = ū/(s + 1)."""

    name = "dead ends"

    @staticmethod
    def is_in(layer):
        return is_marked(layer)

    def __init__(self, layers, numbers):
        # By layer: 1 where there are such pores, and 0 elsewhere.
        self.presence = numbers.reals(np.array([is_marked(layer) for layer in layers], float))

    def term(self, s, name):
        held = self.presence / (s[:, None] + 1)
        if name == "held":
            return held
        if name == "rate":
            return s[:, None] * held
        return 0 * held  # the other terms are proportional to the initial content

    def initial_content(self):
        return 0 * self.presence

    def poles(self):
        return np.array([-1.0])

    def fastest_growth(self):
        return 0.0

    def largest_rate(self, largest_s):
        # The contours keep |s/(s + 1)| below 16.
        return 16 * self.presence.astype(float)

    def exchange_rates(self):
        return np.array([1.0])

    def capacity(self, duration):
        return 1.0

    def filling(self, times):
        return -np.expm1(-times)


@pytest.fixture
def new_kind(monkeypatch):
    monkeypatch.setattr(registry, "KINDS", (Tortuous(), *registry.KINDS))


@pytest.fixture
def new_store(monkeypatch):
    stores = (*registry.STORES, DeadEnds)
    monkeypatch.setattr(registry, "STORES", stores)
    monkeypatch.setattr(coefficients, "STORES", stores)  # which has imported the list by name


@pytest.mark.usefixtures("new_kind")
@pytest.mark.parametrize("digits", PRECISIONS)
def test_a_mode_decays_at_the_rate_of_the_new_kind(digits):
    u = solve(ONE_MODE, digits=digits)
    expected = np.exp(-MARK / 4 * np.pi**2 * 0.1)
    assert float(u(0.5, 0.1)) == pytest.approx(expected, abs=1e-12)
    assert float(u.flux(1, 0.1)) == pytest.approx(MARK / 4 * np.pi * expected, abs=1e-10)


@pytest.mark.usefixtures("new_kind")
def test_the_new_kind_is_a_resistance_in_series_with_an_ordinary_layer():
    u = solve(TWO_LAYERS)
    flux = 1 / (1 + 4 / MARK)
    assert u(1, 100) == pytest.approx(1 - flux, abs=1e-12)
    assert u.steady_flux(2) == pytest.approx(flux, abs=1e-12)


@pytest.mark.usefixtures("new_kind")
def test_certify_refuses_the_new_kind_by_name():
    with pytest.raises(ProblemError, match="the tortuous layer 2"):
        solve(TWO_LAYERS, certify=True)(0.5, 1)


@pytest.mark.usefixtures("new_kind")
@pytest.mark.parametrize("method", PAPERS_METHODS)
def test_the_papers_methods_refuse_the_new_kind_by_name(method):
    with pytest.raises(ProblemError, match="the tortuous layer 2"):
        solve(TWO_LAYERS, method=method)(0.5, 1)


@pytest.mark.usefixtures("new_store")
@pytest.mark.parametrize("digits", PRECISIONS)
def test_a_mode_and_the_new_store_follow_a_matrix_exponential(digits):
    u = solve(ONE_MODE, digits=digits)
    rates = np.array([[-MARK * np.pi**2 - 1, 1], [1, -1]])
    free, held = expm(0.1 * rates) @ [1, 0]
    assert float(u(0.5, 0.1)) == pytest.approx(free, abs=1e-12)
    assert float(u.trapped(0.5, 0.1)) == pytest.approx(held, abs=1e-12)
    assert float(u.amount(0.1)) == pytest.approx(2 / np.pi * (free + held), abs=1e-12)


@pytest.mark.usefixtures("new_store")
def test_the_new_store_doubles_the_time_lag():
    """In balance w = u, so a membrane holds twice as much, and its lag is 2·L²/6D."""
    membrane = Problem([Layer(1, MARK)], left=Dirichlet(1), right=Dirichlet(0))
    assert solve(membrane).time_lag(1) == pytest.approx(2 / (6 * MARK), rel=1e-12)


@pytest.mark.usefixtures("new_store")
def test_certify_refuses_the_new_store_by_name():
    with pytest.raises(ProblemError, match="the dead ends in layer 2"):
        solve(TWO_LAYERS, certify=True)(0.5, 1)


@pytest.mark.usefixtures("new_store")
@pytest.mark.parametrize("method", PAPERS_METHODS)
def test_the_papers_methods_refuse_the_new_store_by_name(method):
    with pytest.raises(ProblemError, match="the dead ends in layer 2"):
        solve(TWO_LAYERS, method=method)(0.5, 1)
