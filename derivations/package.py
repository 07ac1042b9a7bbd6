"""The package under test, with a switch that perturbs whatever it returns.

Two sides that SymPy evaluates to one expression may have come by different routes or by the same
one, and their form does not tell which. So the claims reach the package through `under_test`, and
each is built a second time within `perturbation`. An identity counts only if it then fails.

Only the copies that the claims receive are perturbed. The package and its caches stay true.
"""

from collections.abc import Callable, Iterator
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

# The proxies below stand for arbitrary objects of the package, so their types are `Any`.

_IS_PERTURBED = ContextVar("is_perturbed", default=False)


@contextmanager
def perturbation() -> Iterator[None]:
    """Within this context, every function under test gives wrong results."""
    token = _IS_PERTURBED.set(True)
    try:
        yield
    finally:
        _IS_PERTURBED.reset(token)


def under_test(part: str | Callable[..., object]) -> Any:
    """A proxy for a function or a class of the package, or for a module by its name there."""
    if isinstance(part, str):
        return _ModuleProxy(import_module(f"multdiff_sym.{part}"))
    package, _, _ = getattr(part, "__module__", "").partition(".")
    if not callable(part) or package != "multdiff_sym":
        raise TypeError(
            f"{part} is no function or class of multdiff_sym; import a symbol by its name"
        )
    return partial(_call, part)


class _ModuleProxy:
    """A module whose functions are all under test."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return under_test(getattr(self._module, name))


class _PerturbedObject:
    """An object whose attributes and results are perturbed."""

    def __init__(self, original: Any) -> None:
        self._original = original

    def __getattr__(self, name: str) -> Any:
        return _perturb(getattr(self._original, name))

    def __call__(self, *arguments: object, **options: object) -> Any:
        return _perturb(self._original(*arguments, **options))


def _call(function: Callable[..., object], *arguments: object, **options: object) -> Any:
    result = function(*arguments, **options)
    if isinstance(result, Evaluator):
        _check_arguments(result, function.__name__)
    return _perturb(result) if _IS_PERTURBED.get() else result


def _check_arguments(evaluator: Evaluator, name: str) -> None:
    """Refuses formulas with a symbol that is not among their arguments.

    `Evaluator.at` would leave it in place, where a claim's own symbol of that name could cancel it.
    """
    stray = sp.Tuple(*evaluator.formulas).free_symbols - set(evaluator.symbols)
    if stray:
        raise TypeError(
            f"the formulas of {name} cannot run, as {stray} are not among their arguments"
        )


def _perturb(value: Any) -> Any:
    """Each number or expression v within the value becomes 2v + 1 + the sum of its symbols.

    That breaks homogeneous identities too, and can still be integrated. Equal values are perturbed
    alike, so a result that is compared with itself stays equal to itself, and is found out.
    """
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(_perturb)
    if isinstance(value, sp.Expr | int | float | complex | mpmath.mpf):
        return 2 * value + 1 + sum(getattr(value, "free_symbols", ()))
    if isinstance(value, np.ndarray):
        flat = np.array([_perturb(entry) for entry in value.flat], dtype=value.dtype)
        return flat.reshape(value.shape)
    if isinstance(value, dict):
        return {key: _perturb(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list):
        make = getattr(value, "_make", type(value))  # a NamedTuple has `_make`
        return make(_perturb(entry) for entry in value)
    return _PerturbedObject(value)


# The modules that several topics prove.
conditions = under_test("symbolic.conditions")
equations = under_test("symbolic.equations")
joining = under_test("symbolic.joining")
local = under_test("symbolic.local")
responses = under_test("symbolic.responses")
