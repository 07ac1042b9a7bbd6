"""The first N local eigenfunctions of one kind of layer, as numbers.

The formulas of `symbolic.local` are evaluated for h = D = 1, so that all layers with the same two ends share a basis.
There y is the fraction of the thickness, s is in units of D/h², and the datum of a Neumann end is the slope u_y.
"""

from functools import cache
from typing import Any, Literal, TypeAlias

import numpy as np
import sympy as sp

from ...numeric.approximation.roots import bracketed_roots
from ...numeric.arithmetics import Arithmetic, Indices, Reals
from ...numeric.expressions.evaluator import Evaluator
from ...symbolic import local
from ...symbolic.local import Ends, Mode

# What is taken of a function of y: its value or slope at a point, or its integral over the layer.
Probe: TypeAlias = Literal["value", "slope", "integral"]

_SLOW = 0.1  # below this λ_0, ψ is over 100 times what the series leaves of it


def _unit(*formulas: sp.Expr) -> Evaluator:
    symbols = (*local.COEFFICIENTS, local.lam, local.n, local.y)
    return Evaluator(
        symbols, [formula.xreplace({local.h: sp.S.One, local.D: sp.S.One}) for formula in formulas]
    )


@cache
def _equation(ends: Ends) -> Evaluator:
    """λ_n if it is explicit, or else the function that vanishes there."""
    return _unit(local.eigenvalue(ends) or local.eigenvalue_equation(ends))


@cache
def _constants(mode: Mode) -> Evaluator:
    """The rate, the weights of the two data in the driven and direct parts of c_n, and φ seen from the right end."""
    betas = dict(zip(local.BETAS, mode.betas, strict=False))
    driven, rate, direct = local.coefficient()
    return _unit(
        rate,
        *(part.diff(g).xreplace(betas) for part in (driven, direct) for g in local.DATA),
        *mode.far,
    )


@cache
def _probed_mode(mode: Mode, probe: Probe) -> Evaluator:
    return _unit(
        mode.project(sp.S.One)
        if probe == "integral"
        else mode.function.diff(local.y, int(probe == "slope"))
    )


@cache
def _probed_psi(ends: Ends, probe: Probe) -> Evaluator:
    if probe == "integral":
        return _unit(*(local.layer_integral(psi) for psi in local.psi(ends)))
    return _unit(*(psi.diff(local.y, int(probe == "slope")) for psi in local.psi(ends)))


class Basis:
    """With data g, the transformed solution is Σ_k g_k·remainder_k + Σ_n φ_n·(β_5n + Σ_k g_k·driven_kn)/(s + rate_n).

    The remainder is ψ_k + Σ_n direct_kn·φ_n: what the N eigenfunctions miss of ψ_k.
    """

    def __init__(self, ar: Arithmetic, coefficients: Reals, terms: int) -> None:
        ends = local.condition_type(*coefficients[:2]), local.condition_type(*coefficients[2:])
        self.ar, self.ends, self.coefficients = ar, ends, coefficients
        zero = local.zero_mode(ends)
        self.sealed = zero is not None
        self.index = np.arange(terms)
        self.families = (
            [(zero, slice(1)), (local.mode(ends), slice(1, None))]
            if zero
            else [(local.mode(ends), slice(None))]
        )
        self.eigenvalues = self._eigenvalues()
        constants = self._tabulated(_constants, 0)[:, 0]
        self.rates, self.driven, self.direct, self.far = (
            constants[0],
            constants[1:3],
            constants[3:5],
            constants[5:],
        )
        # At a small Biot number ψ and its first term cancel, so that one difference is taken in more precision.
        self.first: Basis | None = None
        slowest = float(ar.floats(self.eigenvalues[0]))
        if not self.sealed and slowest < _SLOW and ar.is_double:
            finer = ar.finer(ar.bits - int(2 * np.log2(slowest)))
            with finer.working():
                self.first = Basis(finer, finer.binary(coefficients), 1)
            self.direct[:, 0] = 0

    def _eigenvalues(self) -> Reals:
        equation, index = _equation(self.ends), self.index
        if local.eigenvalue(self.ends) is not None:
            return equation(
                self.ar, *self.coefficients, 0, index.astype(self.coefficients.dtype), 0
            )[0]

        def residual(ar: Arithmetic, lam: Reals, which: Indices) -> Reals:
            return equation(ar, *ar.binary(self.coefficients), lam, ar.binary(which), 0)[0]

        # The brackets reach past nπ and (n + 1)π, which doubles do not hold exactly.
        return bracketed_roots(
            self.ar, residual, np.pi * np.maximum(index - 0.25, 0), np.pi * (index + 1.25)
        )

    def _tabulated(self, formulas: Any, y: Any) -> Reals:
        """[formula, point, n] of `formulas(mode)`, for a column of points."""
        parts = []
        for mode, chosen in self.families:
            lam = self.eigenvalues[chosen]
            values = formulas(mode)(
                self.ar, *self.coefficients, lam, self.ar.binary(self.index[chosen]), y
            )
            parts.append(self._stacked(values, (np.size(y), len(lam))))
        return np.concatenate(parts, axis=-1)

    def _stacked(self, values: list[Any], shape: tuple[int, ...]) -> Reals:
        return np.array(
            [np.broadcast_to(self.ar.binary(value), shape) for value in values],
            dtype=self.coefficients.dtype,
        )

    def probed(self, probe: Probe, y: Reals) -> tuple[Reals, Reals]:
        """The probe of the remainders [k, point] and of the eigenfunctions [n, point]."""
        ar = self.ar
        functions = self._tabulated(lambda mode: _probed_mode(mode, probe), y[:, None])[0].T
        if self.first is None:
            psi = self._stacked(
                _probed_psi(self.ends, probe)(ar, *self.coefficients, 0, 0, y), y.shape
            )
        else:
            with self.first.ar.working():
                psi = ar.binary(self.first.probed(probe, self.first.ar.binary(y))[0])
        return psi + ar.product(self.direct, functions), functions
