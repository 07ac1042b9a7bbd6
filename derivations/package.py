"""The package as the claims see it, with a switch that spoils whatever it returns.

Two sides that SymPy evaluates to one expression may have come by different routes or by the same one, and their form
does not tell which. So every topic is worked out twice, and an identity counts only if it fails the second time, when
the package's results are spoilt. Only what is handed to the claims is spoilt; the package and its caches stay true.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from multdiff_sym.numeric.expressions.evaluator import Evaluator

_SPOILING = ContextVar("spoiling", default=False)


@contextmanager
def spoiling() -> Iterator[None]:
    """Within this, every watched function gives wrong results."""
    token = _SPOILING.set(True)
    try:
        yield
    finally:
        _SPOILING.reset(token)


def watched(part: Any) -> Any:
    """A function or class of the package, or a module by its name there, whose results are spoilt while `spoiling`."""
    if isinstance(part, str):
        return _Module(import_module(f"multdiff_sym.{part}"))
    if not callable(part) or getattr(part, "__module__", "").partition(".")[0] != "multdiff_sym":
        raise TypeError(
            f"{part} is no function or class of multdiff_sym; import a symbol by its name"
        )
    return partial(_called, part)


def _called(function: Any, *arguments: Any, **options: Any) -> Any:
    result = function(*arguments, **options)
    # `Evaluator.at` would leave such a symbol in place, where a claim's own symbol of that name could cancel it.
    if isinstance(result, Evaluator) and (
        stray := sp.Tuple(*result.formulas).free_symbols - set(result.symbols)
    ):
        raise TypeError(
            f"the formulas of {function.__name__} cannot run, as {stray} are not among their arguments"
        )
    return _spoilt(result) if _SPOILING.get() else result


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return watched(getattr(self._module, name))


class _Spoilt:
    """An object whose attributes and results are spoilt."""

    def __init__(self, true: Any) -> None:
        self._true = true

    def __getattr__(self, name: str) -> Any:
        return _spoilt(getattr(self._true, name))

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return _spoilt(self._true(*arguments, **options))


def _spoilt(value: Any) -> Any:
    """Doubled, plus a linear term in each symbol: that breaks homogeneous identities too, and can still be integrated.

    Equal values are spoilt alike, so a result that is compared with itself stays equal to itself.
    """
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(_spoilt)
    if isinstance(value, sp.Expr | int | float | complex | mpmath.mpf):
        return 2 * value + 1 + sum(getattr(value, "free_symbols", ()))
    if isinstance(value, np.ndarray):
        return np.array([_spoilt(each) for each in value.flat], dtype=value.dtype).reshape(
            value.shape
        )
    if isinstance(value, dict):
        return {key: _spoilt(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return getattr(value, "_make", type(value))(map(_spoilt, value))
    return _Spoilt(value)


equations, local = watched("symbolic.equations"), watched("symbolic.local")
