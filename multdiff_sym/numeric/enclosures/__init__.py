"""Enclosures: balls that hold the value of a formula, at a point or over a whole interval.

working          The working precision, and raising it until a result is accurate.
primitives       Every switching function, rewritten with `Step`, `Floor` and `Choose`.
boxes            Enclosures of the functions that a formula may call.
evaluation       The enclosure of a whole formula.
constant_balls   The values of constants, however much they cancel.
detail           The range of scales in a formula.
hidden           A bound on what a formula may hide between samples.
"""

from .boxes import ENCLOSURES, interval, real_value
from .constant_balls import cancels, constant_ball, real_constant, rounded
from .detail import constant_range_bits, dynamic_range
from .evaluation import Evaluation
from .hidden import hidden_integral
from .primitives import Choose, Floor, Impulse, Step, Undefined, in_primitives
from .working import at_sufficient_precision, precision
