"""Balls that are sure to hold the value of a formula or a constant."""

from .boxes import ENCLOSURES, interval, real_value
from .constant_balls import cancels, constant_ball, real_constant, rounded
from .detail import detail, dynamic_range
from .evaluation import Evaluation
from .hidden import hidden_integral
from .primitives import Choose, Floor, Impulse, Step, Undefined, primitive
from .working import precision, sharpened
