"""Closed forms and checks that the tests of the certificate share."""

import mpmath
import numpy as np
import sympy as sp

from multdiff_sym import Dirichlet, Layer, Problem
from multdiff_sym.laplace.loads import loads_of
from multdiff_sym.methods.certified.chain import Chain
from multdiff_sym.methods.certified.exact_request import Site
from multdiff_sym.methods.certified.symmetric_form import SymmetricForm

mp = mpmath.mp.clone()
mp.dps = 80
REFERENCE_ERROR = 1e-70  # of a closed form at that precision

HALF_SPACE = Problem([Layer("inf", 1)], left=Dirichlet(1))


def erfc_front(x, t):
    """u and the flux of `HALF_SPACE`."""
    x = mp.mpf(x)
    return mp.erfc(x / mp.sqrt(4 * t)), mp.exp(-x * x / (4 * t)) / mp.sqrt(mp.pi * t)


def spreading_gaussian(x, t):
    """u and the flux in free space with D = 1, from the initial profile exp(−x²)."""
    x = mp.mpf(x)
    u = mp.exp(-x * x / (1 + 4 * t)) / mp.sqrt(1 + 4 * t)
    return u, 2 * x * u / (1 + 4 * t)


def assert_bounds_hold(u, x, t, exact_u, exact_flux):
    """At one position or at several, for each of which the exact values are given."""
    _assert_within(u(x, t), u.error(x, t), exact_u)
    _assert_within(u.flux(x, t), u.flux_error(x, t), exact_flux)


def _assert_within(values, bounds, exact):
    for value, bound, true_value in zip(*map(np.ravel, (values, bounds, exact)), strict=True):
        assert abs(mp.mpf(value) - true_value) <= bound + REFERENCE_ERROR


def chain_of(problem, places, fit):
    """The chain for pairs of a layer's index and a position, at the current precision."""
    sites = [Site(layer, sp.Rational(position), "left") for layer, position in places]
    return Chain(SymmetricForm(problem), loads_of(problem, None), sites, fit)
