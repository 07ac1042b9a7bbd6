"""The number systems that an algorithm may work in.

arithmetic      The interface that they share. Start here.
arrays          Type aliases that say what an array holds.
doubles         NumPy's floats, the default.
precise         What the two systems of arbitrary precision have in common.
balls, mp       Those two: python-flint's balls and mpmath's numbers.
exact_points    Positions and times, held more precisely than other numbers.
double_double   Such points as pairs of doubles.
conversions     From one library's numbers to another's.
bessel, ball_bessel   The modified Bessel functions, in doubles and in balls.
"""

from .arithmetic import LOG_UNDERFLOW, Arithmetic, OutOfPrecision, nearest
from .arrays import Complexes, Floats, Indices, Mask, Point, Points, Reals, Scalar, Values, each
from .balls import Balls, bits_for, digits_in
from .conversions import from_mpf, to_mpf, to_rational
from .doubles import DOUBLES
from .mp import Mpmath
