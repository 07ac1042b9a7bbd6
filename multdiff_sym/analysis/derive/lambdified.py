"""An expression of `derive` as a function of NumPy arrays or of mpmath numbers."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.core.function import AppliedUndef

from ...errors import ProblemError, shown, suggestion
from ...model.numbers import number
from ...numeric.arithmetics import to_rational
from ...numeric.enclosures import precision, real_constant, rounded
from ...threads import exclusively
from .generic import Generic

LIBRARIES = ("mpmath", "numpy")
_GUARD_BITS = (24, 64, 192, 512)  # for what the terms of a formula cancel
_CHECKED, _AGREEMENT = 16, 1e-12  # entries of an array that are compared with mpmath, and how near they must be
_NOT_IN_SCIPY = (sp.uppergamma, sp.expint, sp.Integral)  # for complex arguments or for arrays


class Lambdified:
    """Called by the names of the symbols. As everywhere, a float is the decimal that it prints as."""

    def __init__(self, expression: Any, library: str, names: list[str], generic: Generic) -> None:
        if library not in LIBRARIES:
            raise ProblemError(f"unknown library {shown(library)}; {suggestion(str(library), LIBRARIES)}")
        if isinstance(expression, sp.Eq):
            expression = expression.lhs - expression.rhs
        if not isinstance(expression, sp.Expr | sp.MatrixBase):
            raise ProblemError(
                f"expected an expression of derive, got {shown(expression)}; its notes say what is missing"
            )
        self.library, self.names, self._is_matrix = library, names, isinstance(expression, sp.MatrixBase)
        self._whole = sp.ImmutableMatrix(expression) if self._is_matrix else expression
        self._parts = parts = _distinct_parts(self._whole)
        if unknown := [part for part in parts if isinstance(part, AppliedUndef)]:
            raise ProblemError(f"{unknown[0]} stands for a function that has no formula; substitute one for it first")
        self._symbols = sorted(self._whole.free_symbols, key=str)
        self._generic = generic
        self._function = cache(self._compiled)

    @exclusively
    def __call__(self, **values: Any) -> Any:
        parameters = self._generic.stated.parameters
        known = [*self.names, *parameters, *map(str, self._symbols)]
        for name in values.keys() - known:
            raise ProblemError(f"unknown symbol {shown(name)}; {suggestion(name, known)}")
        if changed := {name: np.asarray(value) for name, value in values.items() if name in parameters}:
            for each in zip(*(array.flat for array in np.broadcast_arrays(*changed.values())), strict=True):
                self._generic.check(dict(zip(changed, each, strict=True)))
        values = {name: rounded(v) if self.library == "numpy" else v for name, v in parameters.items()} | values
        for name in set(map(str, self._symbols)) - values.keys():
            raise ProblemError(f"the expression needs a value of {name}; add {name}=...")
        given = [values[str(symbol)] for symbol in self._symbols]
        return self._in_mpmath(*given) if self.library == "mpmath" else self._in_numpy(given)

    def _compiled(self, library: str) -> tuple[Callable[..., Any], list[sp.Expr]]:
        """The function, and the constants that follow its arguments because the library would spoil them."""
        long = [part for part in self._parts if part.is_Rational and max(abs(part.p), part.q) > 2**53]
        constants = {part: sp.Dummy() for part in self._parts if isinstance(part, sp.UnevaluatedExpr) or part in long}
        # A part that is shared may not leave a branch that guards it against division by zero, nor an integral.
        shareable = {"s", *self._generic.stated.parameters}
        guarded = [part for part in self._parts if part.is_Symbol and str(part) not in shareable]
        guarded += [
            p for part in self._parts if isinstance(part, sp.Piecewise) for _, c in part.args for p in c.free_symbols
        ]
        shared = partial(sp.cse, ignore=guarded, order="none", list=False)
        whole = self._whole.xreplace(constants) if constants else self._whole
        modules = ["scipy", "numpy"] if library == "numpy" else "mpmath"
        function = sp.lambdify(
            [*self._symbols, *constants.values()],
            whole,
            modules,
            cse=shared,
            dummify=bool(self._generic.symbols),
            use_imps=False,
            docstring_limit=0,
        )
        return function, list(constants)

    def _in_mpmath(self, *given: Any, bits: int | None = None) -> Any:
        """With ever more guard bits, until two results agree. A true 0 never does, and ends up as good as 0."""
        (function, constants), before = self._function("mpmath"), None
        is_dear = self._is_matrix or any(isinstance(part, sp.Integral) for part in self._parts)
        with precision(bits := bits or mpmath.mp.prec, mpmath.mp):
            for guard in _GUARD_BITS[1:2] if is_dear else _GUARD_BITS:
                try:
                    with precision(bits + guard, mpmath.mp):
                        value = function(*map(_mpmath_number, [*given, *constants]))
                except ZeroDivisionError:
                    if is_dear or guard == _GUARD_BITS[-1]:
                        raise
                    continue
                if before is not None and abs(value - before) < abs(value) * mpmath.eps:
                    break
                before = value
            return value * mpmath.mpf(1)

    def _in_numpy(self, given: list[Any]) -> Any:
        """In doubles, where those do."""
        arrays = np.broadcast_arrays(*(np.asarray(value) + 0.0 for value in given))
        shape, (function, constants) = np.broadcast_shapes(*map(np.shape, arrays)), self._function("numpy")
        if self._is_matrix and shape:
            raise ProblemError("a matrix takes one value of each symbol at a time; call it in a loop")
        values = np.full(self._whole.shape if self._is_matrix else shape, np.nan, complex)
        if not any(isinstance(part, _NOT_IN_SCIPY) for part in self._parts):
            taken = [
                array + 0j if str(symbol) == "s" else array for symbol, array in zip(self._symbols, arrays, strict=True)
            ]
            with np.errstate(all="ignore"):
                values[...] = function(*taken, *(float(real_constant(constant, 64)) for constant in constants))
        if not self._is_matrix:
            self._mend(values, arrays)
        return (values if any(map(np.iscomplexobj, arrays)) else np.real_if_close(values))[()]

    def _mend(self, values: NDArray[Any], arrays: Sequence[NDArray[Any]]) -> None:
        """Take from mpmath the entries that overflow; and all, if the terms cancel at any that are checked."""

        @cache
        def exact(index: int) -> complex:
            return complex(self._in_mpmath(*(array.flat[index].item() for array in arrays), bits=53))

        if not values.size:
            return
        ends = [int(pick(np.abs(array))) for array in arrays for pick in (np.argmin, np.argmax)]
        failed = ~np.isfinite(values.ravel())
        checked = [index for index in {*ends, *range(0, values.size, -(-values.size // _CHECKED))} if not failed[index]]
        found = np.array([exact(index) for index in checked])
        allowed = _AGREEMENT * np.maximum(np.abs(found), np.abs(found).max(initial=0) / 1000)
        failed |= bool((np.abs(values.flat[checked] - found) > allowed).any())
        values.flat[np.flatnonzero(failed)] = [exact(index) for index in np.flatnonzero(failed).tolist()]


def _distinct_parts(expression: sp.Basic) -> set[sp.Basic]:
    """Every subexpression once. A transform shares its parts, so that walking it as a tree would take too long."""
    seen, pending = set(), [expression]
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            pending += () if isinstance(part, sp.UnevaluatedExpr) else part.args
    return seen


def _mpmath_number(value: Any) -> Any:
    if isinstance(value, mpmath.mpf | mpmath.mpc):
        return value
    if isinstance(value, complex):
        return mpmath.mpc(_mpmath_number(value.real), _mpmath_number(value.imag))
    exact = to_rational(
        value if isinstance(value, sp.UnevaluatedExpr | sp.Rational) else number(value, "a value"), mpmath.mp.prec
    )
    return mpmath.mpf(int(exact.p)) / int(exact.q)
