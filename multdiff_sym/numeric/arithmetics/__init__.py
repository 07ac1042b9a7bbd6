"""The kinds of number that an algorithm may work in."""

from .arithmetic import UNDERFLOW, Arithmetic, OutOfPrecision, nearest
from .arrays import Complexes, Floats, Indices, Mask, Point, Points, Reals, Scalar, Values
from .balls import Balls, bits_for, to_mpf
from .doubles import DOUBLES
from .line import each, from_mpf, to_rational
from .mp import Mpmath
