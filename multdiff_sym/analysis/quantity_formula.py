"""What was recorded: a quantity of the solution, or a formula of several, such as "b - gain*u".

The text goes through the package's parser, and so is never executed. In it, the quantities are
variables beside x and t, and any other name is a parameter. The formula is evaluated in doubles.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import mpmath
import numpy as np
import sympy as sp

from ..answers.names import QUANTITIES
from ..errors import ProblemError, located, shown, suggestion
from ..model.formula import formula, t, x
from ..model.parameters import Parameters, names_in
from ..numeric.arithmetics import Floats
from ..numeric.bits import DOUBLE_BITS
from ..numeric.enclosures import rounded
from ..threads import cached_property

_VARIABLES = (x, t, *(sp.Symbol(name, real=True) for name in QUANTITIES))


class QuantityFormula:
    """The argument `quantity` of `compare` and `fit`. Make one with `quantity_formula`.

    Attributes
    ----------
    text
        The formula as it was given.
    quantities
        The quantities of the solution that it uses.
    parameters
        The names of the parameters that it uses.
    needs_positions
        False if it is a matter of the whole body, as the amount is.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        with located("quantity"):
            self._expression = formula(text, _VARIABLES)
        self._names = sorted(symbol.name for symbol in self._expression.free_symbols)
        self.quantities = tuple(name for name in QUANTITIES if name in self._names)
        self.parameters = frozenset(names_in(self._expression))
        self.needs_positions = self.quantities != ("amount",) or "x" in self._names

        if not self.quantities:
            advice = suggestion(text, QUANTITIES)
            if not text.isidentifier():
                advice = f"a formula must use one of {', '.join(QUANTITIES)}"
            raise ProblemError(f"unknown quantity {shown(text)}; {advice}")
        if self._expression.has(sp.DiracDelta):
            raise ProblemError(f"quantity {shown(text)}: DiracDelta has no value; leave it out")

    @property
    def is_plain(self) -> bool:
        """Whether it is just the name of a quantity."""
        return self.text in QUANTITIES

    def check_positions(self, given: object) -> None:
        """Check that positions are given if the quantity needs them."""
        if given is None and self.needs_positions:
            raise ProblemError(f"the quantity {self.text} needs positions; give x")

    def check_names(self, parameters: Parameters) -> None:
        """Check that each name in the formula has exactly one meaning in a problem."""
        unknown = self.parameters - parameters.keys()
        if unknown:
            name = min(unknown)
            advice = suggestion(name, [*QUANTITIES, *parameters])
            raise ProblemError(
                f"quantity {shown(self.text)}: unknown name '{name}'; "
                f"add it to the parameters, or {advice}"
            )
        ambiguous = [name for name in self.quantities if name in parameters]
        # A name by itself can only be the quantity, since a parameter is not recorded.
        if ambiguous and not self.is_plain:
            raise ProblemError(
                f"quantity {shown(self.text)}: {ambiguous[0]} is both a quantity and a parameter "
                "of the problem; rename the parameter"
            )

    def evaluate(self, variables: Mapping[str, Floats], parameters: Parameters) -> Floats:
        """Return its values from those of x, t and its quantities, with NaN where none is real."""
        if self.is_plain:
            return variables[self.text]
        # The generated code can join conditions only if they have the same shape.
        shape = variables["t"].shape
        numbers = {name: np.full(shape, rounded(parameters[name])) for name in self.parameters}
        by_name = {**variables, **numbers}
        with np.errstate(all="ignore"):
            values = self._function(*(by_name[name] for name in self._names))
        return np.where(np.imag(values) == 0, np.real(values), np.nan)

    @cached_property
    def _function(self) -> Callable[..., Floats]:
        """The formula as a function of its names. None of the user's names reaches the code."""
        arguments = {name: sp.Symbol(f"a_{index}") for index, name in enumerate(self._names)}
        expression = _in_doubles(self._expression, arguments)
        # SciPy has the exponential integral only for whole orders.
        libraries = [{"expint": np.vectorize(_expint, otypes=[complex])}, "scipy", "numpy"]
        return sp.lambdify(list(arguments.values()), expression, libraries)


def _expint(order: float, argument: float) -> complex:
    try:
        with mpmath.workprec(DOUBLE_BITS):
            return complex(mpmath.expint(order, argument))
    except (ArithmeticError, ValueError):
        return np.nan


def _in_doubles(part: sp.Basic, arguments: Mapping[str, sp.Symbol]) -> sp.Basic:
    """Rebuild a formula with the given symbols, and with its constants rounded to doubles."""
    if isinstance(part, sp.Symbol):
        return arguments[part.name]
    if isinstance(part, sp.Expr) and part.is_number:
        value = rounded(part)
        # An exponent or the order of a Bessel function stays whole.
        is_small_integer = part.is_Integer and abs(value) < 2**31
        return part if is_small_integer else sp.Float(value, 17)
    if not part.args:
        return part
    return part.func(*(_in_doubles(argument, arguments) for argument in part.args))


def quantity_formula(quantity: object) -> QuantityFormula:
    """Check the argument `quantity`, as far as that is possible without a problem."""
    if not isinstance(quantity, str):
        raise ProblemError(
            f"unknown quantity {shown(quantity)}; "
            f"give one of {', '.join(QUANTITIES)}, or a formula of them, as text"
        )
    return _parsed(quantity.strip())


@lru_cache(maxsize=256)
def _parsed(text: str) -> QuantityFormula:
    return QuantityFormula(text)


def parameters_in_quantity(quantity: object) -> set[str]:
    """Return the names of the parameters that a quantity uses.

    >>> sorted(parameters_in_quantity("b - gain*u"))
    ['b', 'gain']
    """
    return set(quantity_formula(quantity).parameters)
