"""The linear system of a body of very many layers, against the sine series of a rod."""

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve


def test_many_thin_layers_keep_their_digits():
    u = solve(Problem([Layer(5e-5, 1)] * 20_000, left=Dirichlet(1), right=Inflow(0)))
    x = np.array([0, 0.123456789, 1])
    t = 0.5
    roots = (np.arange(20) + 0.5) * np.pi
    amplitudes = 2 * np.exp(-(roots**2) * t)
    exact = 1 - np.sin(np.outer(x, roots)) @ (amplitudes / roots)
    exact_flux = np.cos(np.outer(x, roots)) @ amplitudes
    assert u(x, t) == pytest.approx(exact, abs=1e-12, rel=0)
    assert u.flux(x, t) == pytest.approx(exact_flux, abs=1e-10, rel=0)
