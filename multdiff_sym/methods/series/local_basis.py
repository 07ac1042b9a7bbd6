"""The functions ψ and the first N local eigenfunctions φ_n of a layer, as numbers.

Carr and March, section 3.2 and Appendix A. The formulas are derived in `symbolic.local`, and are
evaluated here for h = D = 1, so that all layers with the same end conditions share one basis. Then
y is the fraction of the thickness, and the Laplace variable s is in units of D/h².

Let ḡ_1 and ḡ_2 be the Laplace transforms of the data at the left and the right end. The lifting
function ψ_k is the polynomial with the datum 1 at end k and 0 at the other end. The numbers β_1 to
β_5 are the projections ∫fφ_n dy of f = ψ_1, ψ_2, ψ_1'', ψ_2'' and the initial profile. The
coefficient of φ_n is eq. (36),

    c̄_n = (β_5 + Σ_k (β_(k+2) + λ_n²·β_k)·ḡ_k)/(s + λ_n²) − Σ_k β_k·ḡ_k.

Its last term is free of s, so it is summed once, together with the ψ_k. That turns eq. (35) into

    ū = Σ_k ḡ_k·remainder_k + Σ_n amplitude_n·φ_n,      remainder_k = ψ_k − Σ_n β_k·φ_n,

where the amplitude is the fraction in c̄_n, and the remainder is what N eigenfunctions miss of ψ_k.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from ...numeric.approximation.roots import bracketed_roots
from ...numeric.arithmetics import Arithmetic, Indices, Reals, Scalar
from ...numeric.expressions.evaluator import Evaluator
from ...symbolic import local
from ...symbolic.local import Ends, Mode

# What is taken of a function of y: its value or slope at a point, or its integral over the layer.
Functional: TypeAlias = Literal["value", "slope", "integral"]

# Below this λ_0, which means a small Biot number, ψ exceeds its remainder a hundredfold or more.
_SMALL_EIGENVALUE = 0.1


class BasisValues(NamedTuple):
    """One functional of the remainders and of the eigenfunctions."""

    remainders: Reals  # with the axes (end k, point)
    phi: Reals  # with the axes (mode n, point)


class Basis:
    """The basis for one pair of end conditions. Make and use it inside `ar.working()`.

    `coefficients` holds a_L, b_L, a_R and b_R of the conditions a_L·u − b_L·u_y = g_1 at y = 0 and
    a_R·u + b_R·u_y = g_2 at y = 1. `terms` is N, which counts the zero mode if there is one.

    Attributes
    ----------
    has_zero_mode
        Whether both ends are of Neumann type. Then λ_0 = 0, and φ_0 is constant. That mode carries
        the layer's mean, and `interface_system` relies on finding it at index 0.
    eigenvalues, rates
        λ_n and λ_n².
    driven, direct
        The two factors of ḡ_k in eq. (36), with the axes (k, n). `driven` is β_(k+2) + λ_n²·β_k,
        which is divided by s + λ_n². `direct` is −β_k, which follows the data without delay.
    from_right
        Two rows, by n: the factors of cos λ_n(1 − y) and sin λ_n(1 − y) in φ_n. They give β_5 from
        the initial profile's Fourier moments about the right end.
    """

    def __init__(self, ar: Arithmetic, coefficients: Reals, terms: int) -> None:
        self.ar = ar
        self._coefficients = coefficients
        a_L, b_L, a_R, b_R = coefficients
        self._ends = (local.condition_type(a_L, b_L), local.condition_type(a_R, b_R))
        self.has_zero_mode = local.zero_mode(self._ends) is not None
        self._n = np.arange(terms)
        self.eigenvalues = self._find_eigenvalues()

        constants = self._for_each_mode(_mode_constants, y=0)[:, 0]
        self.rates = constants[0]
        self.driven = constants[1:3]
        self.direct = constants[3:5]
        self.from_right = constants[5:]

        self._precise_first_term = self._first_term_if_it_cancels()
        if self._precise_first_term is not None:
            self.direct[:, 0] = 0  # since `_lifting` has already taken that term from ψ

    def at(self, functional: Functional, y: Reals) -> BasisValues:
        """The values or slopes at the points y. An integral is the same at every point."""
        [phi] = self._for_each_mode(partial(_phi_formula, functional=functional), y[:, None])
        remainders = self._lifting(functional, y) + self.ar.product(self.direct, phi.T)
        return BasisValues(remainders, phi.T)

    def integrals(self) -> BasisValues:
        """The integrals over the layer, as one column."""
        return self.at("integral", self.ar.binary(np.zeros(1)))

    def _find_eigenvalues(self) -> Reals:
        """λ_n: in closed form, or with a Robin end as the root between nπ and (n + 1)π."""
        closed_form = _eigenvalue_formula(self._ends)
        if closed_form is not None:
            n = self._n.astype(self._coefficients.dtype)
            [eigenvalues] = closed_form(self.ar, *self._coefficients, 0, n, 0)
            return eigenvalues

        # A root may lie within rounding of a multiple of π, so the brackets reach further. They
        # may overlap, since each n has an equation of its own, with only one root.
        low = np.pi * np.maximum(self._n - 0.25, 0)
        high = np.pi * (self._n + 1.25)
        return bracketed_roots(self.ar, self._eigenvalue_residual, low, high)

    def _eigenvalue_residual(self, ar: Arithmetic, lam: Reals, n: Indices) -> Reals:
        equation = _eigenvalue_equation(self._ends)
        [residual] = equation(ar, *ar.binary(self._coefficients), lam, ar.binary(n), 0)
        return residual

    def _first_term_if_it_cancels(self) -> "Basis | None":
        """A basis of one term in more precision, if doubles would lose ψ_k − β_k·φ_0.

        At a small Biot number both parts are of order 1/λ_0², but their difference is of order 1.
        """
        smallest = float(self.ar.floats(self.eigenvalues[0]))
        if self.has_zero_mode or not self.ar.is_double or smallest >= _SMALL_EIGENVALUE:
            return None
        lost_bits = int(-2 * np.log2(smallest))
        finer = self.ar.finer(self.ar.bits + lost_bits)
        with finer.working():
            return Basis(finer, finer.binary(self._coefficients), terms=1)

    def _lifting(self, functional: Functional, y: Reals) -> Reals:
        """By k and point: ψ_k of eq. (19), less its first term if that needs more precision."""
        precise = self._precise_first_term
        if precise is None:
            formulas = _psi_formulas(self._ends, functional)
            return self._as_array(formulas(self.ar, *self._coefficients, 0, 0, y), y.shape)
        with precise.ar.working():
            return self.ar.binary(precise.at(functional, precise.ar.binary(y)).remainders)

    def _for_each_mode(self, formulas_of: Callable[[Mode], Evaluator], y: Reals | int) -> Reals:
        """The formulas of each mode at a column of points, by formula, point and n."""
        positive_mode = local.mode(self._ends)
        zero_mode = local.zero_mode(self._ends)
        if zero_mode is None:
            return self._for_modes(formulas_of(positive_mode), slice(None), y)
        first = self._for_modes(formulas_of(zero_mode), slice(0, 1), y)
        others = self._for_modes(formulas_of(positive_mode), slice(1, None), y)
        return np.concatenate([first, others], axis=-1)

    def _for_modes(self, formulas: Evaluator, modes: slice, y: Reals | int) -> Reals:
        lam = self.eigenvalues[modes]
        n = self.ar.binary(self._n[modes])
        values = formulas(self.ar, *self._coefficients, lam, n, y)
        return self._as_array(values, (np.size(y), len(lam)))

    def _as_array(self, values: list[Scalar], shape: tuple[int, ...]) -> Reals:
        """The values of several formulas as one array, although some may be constants."""
        rows = [np.broadcast_to(self.ar.binary(value), shape) for value in values]
        return np.array(rows, dtype=self._coefficients.dtype)


def _for_unit_layer(formulas: list[sp.Expr]) -> Evaluator:
    """(a_L, b_L, a_R, b_R, λ_n, n, y) → the formulas with h = D = 1.

    Every evaluator takes all seven arguments. Callers pass 0 for those that its formulas lack.
    """
    units = {local.h: sp.S.One, local.D: sp.S.One}
    symbols = (*local.COEFFICIENTS, local.lam, local.n, local.y)
    return Evaluator(symbols, [formula.xreplace(units) for formula in formulas])


@cache
def _eigenvalue_formula(ends: Ends) -> Evaluator | None:
    """λ_n, or None if it has no closed form."""
    eigenvalue = local.eigenvalue(ends)
    return None if eigenvalue is None else _for_unit_layer([eigenvalue])


@cache
def _eigenvalue_equation(ends: Ends) -> Evaluator:
    """A function that rises through zero at λ_n."""
    return _for_unit_layer([local.eigenvalue_equation(ends)])


@cache
def _mode_constants(mode: Mode) -> Evaluator:
    """The rate, and two entries each of `Basis.driven`, `Basis.direct` and `Basis.from_right`."""
    # These are β_1 to β_4 of eqs. (26) and (27). β_5 multiplies no datum.
    betas = dict(zip(local.BETAS[:4], mode.betas, strict=True))
    c = local.coefficient()  # eq. (36)
    driven = [c.driven.diff(g).xreplace(betas) for g in local.DATA]
    direct = [c.direct.diff(g).xreplace(betas) for g in local.DATA]
    return _for_unit_layer([c.rate, *driven, *direct, *mode.far])


@cache
def _phi_formula(mode: Mode, functional: Functional) -> Evaluator:
    """The functional of the normalised eigenfunction φ_n."""
    if functional == "integral":
        return _for_unit_layer([mode.project(sp.S.One)])
    if functional == "slope":
        return _for_unit_layer([mode.function.diff(local.y)])
    return _for_unit_layer([mode.function])


@cache
def _psi_formulas(ends: Ends, functional: Functional) -> Evaluator:
    """The functional of ψ_1 and of ψ_2."""
    if functional == "integral":
        return _for_unit_layer([local.layer_integral(psi) for psi in local.psi(ends)])
    if functional == "slope":
        return _for_unit_layer([psi.diff(local.y) for psi in local.psi(ends)])
    return _for_unit_layer(list(local.psi(ends)))
