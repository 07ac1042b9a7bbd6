"""The checks that every public argument goes through.

The library has no units. NumPy would turn a duration into its count of ticks, a quantity into its
magnitude and a masked entry into what lies under the mask, so `plain` refuses them before any
conversion. The types of other libraries are recognised by their attributes, and none is imported.
"""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from numbers import Real
from typing import Any, TypeGuard, TypeVar, cast

import mpmath
import numpy as np
import sympy as sp

from ..errors import ProblemError, shown, suggestion

SIDES = ("left", "right")

_Value = TypeVar("_Value")

# Exact types, since a subclass may add units, and np.timedelta64 is a subclass of np.integer.
_PLAIN_TYPES = frozenset(
    {float, int, str, range, type(None), Fraction, Decimal, mpmath.mpf, sp.Integer, sp.Rational}
    | {np.dtype(code).type for code in np.typecodes["AllInteger"] + np.typecodes["Float"]}
)
# These attributes mark a quantity in pint or unyt, one in astropy, and a bare unit in pint.
_UNIT_ATTRIBUTES = ("units", "unit", "dimensionality")
_DEEPEST = 64  # NumPy's limit on dimensions; it also ends the search of a list that holds itself

_TIMES = (
    "dates, durations or times of day; give plain numbers in the problem's unit of time, "
    "such as (time - start) / np.timedelta64(1, 's') or duration.total_seconds()"
)
_UNITS = (
    "a quantity with units; give plain numbers in the problem's units, such as q.m_as('s') in "
    "pint, q.to_value('s') in astropy and unyt, or convert_to(q, second) / second in SymPy"
)
_MASKED = (
    "masked or missing entries; leave those points out of every array, "
    "as with a[~a.mask] in NumPy or dropna() in pandas"
)


def plain(value: _Value, name: str) -> _Value:
    """The value of the argument `name`, unless it holds times, units or masked entries.

    Containers are searched breadth first, so that a long list of numbers takes one pass over its
    types. Whether the value is a number at all is for the caller to check.
    """
    if type(value) in _PLAIN_TYPES:
        return value
    level: Collection[object] = [value]
    for _ in range(_DEEPEST):
        types = set(map(type, level))
        if types <= _PLAIN_TYPES:
            break
        if types <= {list, tuple}:
            level = _joined(cast(Collection[Collection[object]], level))
            continue
        distinct = {id(item): item for item in level if type(item) not in _PLAIN_TYPES}
        for item in distinct.values():
            fault = _fault(item)
            if fault is not None:
                raise ProblemError(f"{name} holds {fault}")
        level = _joined([_contents(item) for item in distinct.values()])
    return value


def is_choice(value: object, words: Collection[str]) -> TypeGuard[str]:
    """Whether the value is one of the words. Unlike `in`, this takes an array or a list too."""
    return isinstance(value, str) and value in words


def choice(value: object, name: str, words: Collection[str]) -> str:
    """The value of the argument `name`, which must be one of the words."""
    if is_choice(value, words):
        return value
    word = value if isinstance(value, str) else ""
    raise ProblemError(f"unknown {name} {shown(value)}; {suggestion(word, words)}")


def tuple_of(given: Iterable[Any], kind: type[_Value]) -> tuple[_Value, ...]:
    """The entries of a list that the user gave, which must all be of one class."""
    if type(given) is tuple and not given:  # a fast path, since most layers have no stores
        return ()
    name = kind.__name__
    noun = name.lower().removesuffix("s")
    if not np.iterable(given):
        raise ProblemError(f"{noun}s must be a list of {name}(...), got {shown(given)}")
    entries = tuple(given)
    for index, entry in enumerate(entries, 1):
        if not isinstance(entry, kind):
            raise ProblemError(f"{noun} {index}: expected {name}(...), got {shown(entry)}")
    return entries


def _fault(item: object) -> str | None:
    """What is wrong with the item itself, apart from its contents, and how to convert it."""
    dtype = _attribute(item, "dtype")
    is_time = hasattr(type(item), "strftime") or hasattr(type(item), "total_seconds")
    if is_time or getattr(dtype, "kind", None) in ("m", "M"):
        return _TIMES
    if type(item) is np.ndarray or _is_function(item):
        return None
    if _has_units(item) or _has_units(dtype):
        return _UNITS
    if _is_masked(item):
        return _MASKED
    return None


def _is_function(item: object) -> bool:
    """A user's callable may have any attributes. What it returns is checked when it is sampled."""
    return callable(item) and not hasattr(type(item), "__array__")


def _has_units(item: object) -> bool:
    if isinstance(item, sp.Basic):
        return hasattr(type(item), "scale_factor")
    units = [_attribute(item, name) for name in _UNIT_ATTRIBUTES]
    labels = _attribute(item, "attrs")  # of xarray and pandas
    if isinstance(labels, Mapping):
        units.append(labels.get("units"))
    return any(map(_is_unit, units))


def _is_unit(unit: object) -> bool:
    """Text is only a label on plain numbers, and FiPy gives every variable the unit named "1"."""
    if unit is None or isinstance(unit, str | bytes | Real):
        return False
    name = getattr(unit, "name", None)
    return not (callable(name) and name() == "1")


def _is_masked(item: object) -> bool:
    if type(item).__name__ == "NAType":
        return True
    is_missing = _attribute(item, "isna")
    if callable(is_missing) and hasattr(_attribute(item, "dtype"), "na_value"):
        return bool(is_missing().any())
    mask = _attribute(item, "mask")
    return isinstance(mask, np.ndarray | np.bool_) and mask.dtype == bool and bool(mask.any())


def _contents(item: object) -> Collection[object]:
    """What a container or a wrapper holds, as far as it could be anything but plain numbers."""
    if isinstance(item, sp.Basic):
        return item.args
    if isinstance(item, np.ndarray | np.void):
        return _array_contents(item)
    if isinstance(item, str | bytes | np.generic | Mapping) or _is_function(item):
        return ()
    return _foreign_contents(item)


def _array_contents(array: np.ndarray | np.void) -> Collection[object]:
    if isinstance(array, np.ma.MaskedArray):
        return [array.data]
    if array.dtype.names:
        return [array[field] for field in array.dtype.names]
    if array.dtype == object:
        return np.asarray(array).ravel().tolist()
    return ()


def _foreign_contents(item: object) -> Collection[object]:
    """The contents of a container of pandas, xarray, Dask or any other library."""
    columns = _attribute(item, "items")
    if callable(columns) and _attribute(item, "ndim") == 2:  # a DataFrame has a dtype per column
        return [column for _, column in columns()]
    if _attribute(item, "dims") is not None and _attribute(item, "data") is not None:  # xarray
        return [_attribute(item, "data")]
    compute = _attribute(item, "compute")
    if callable(compute) and type(_attribute(item, "_meta")) is not np.ndarray:  # Dask
        return [compute()]
    if hasattr(type(item), "__array__"):
        return [np.asarray(item)]
    return item if isinstance(item, Collection) else ()


def _joined(containers: Collection[Collection[object]]) -> Collection[object]:
    if len(containers) == 1:
        return next(iter(containers))  # a long list is not copied
    return list(chain.from_iterable(containers))


def _attribute(item: object, name: str) -> object:
    """The attribute or None, without `__getattr__`: through that, pandas looks up rows by name."""
    try:
        return object.__getattribute__(item, name)
    except AttributeError:
        return None
