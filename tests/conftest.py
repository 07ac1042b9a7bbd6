"""Fixtures for several files of tests."""

import pytest

from multdiff_sym.methods.laplace_inversion import Laplace


@pytest.fixture
def arithmetics(monkeypatch):
    """Those in which the solver has made an attempt."""
    used, attempt = set(), Laplace.attempt

    def recorded(self, body, *rest):
        used.add(body.arithmetic)
        return attempt(self, body, *rest)

    monkeypatch.setattr(Laplace, "attempt", recorded)
    return used
