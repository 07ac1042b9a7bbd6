"""Balls that are sure to hold the value of a formula or a constant."""

from .boxes import ENCLOSURES, interval, real_value
from .constants import cancels, constant_ball, real_constant, rounded
from .detail import detail, dynamic_range, local_detail
from .evaluation import Evaluation
from .primitives import Choose, Floor, Impulse, Step, Undefined, primitive
from .working import precision, sharpened
