"""The loop that raises the precision, on a calculation whose answer is known."""

import math

import pytest

from multdiff_sym import AccuracyError
from multdiff_sym.accuracy.precision import Calculation, Shortfall, missing_bits, raise_precision
from multdiff_sym.numeric.arithmetics import DOUBLES, OutOfPrecision


class Cancellation(Calculation):
    """(1 + 2^−lost) − 1 to 40 bits. `noise` is the logarithm of an error that the data carry."""

    def __init__(self, lost, noise=-math.inf, fewest_bits=0):
        self.lost = lost
        self.noise = noise
        self.fewest_bits = fewest_bits
        self.tried = []
        self.error = math.inf

    def attempt(self, ar):
        self.tried.append(ar.bits)
        if ar.bits < self.fewest_bits:
            raise OutOfPrecision
        [one] = ar.binary([1.0])
        self.value = (one + (one / 2) ** self.lost) - one
        self.error = max(-ar.e_folds, self.noise)

    def shortfall(self, ar):
        excess = self.error + (self.lost + 40) * math.log(2)
        if excess <= 0:
            return None
        return Shortfall(missing_bits(excess, ar), self.error)

    def refusal(self):
        return AccuracyError("no precision helps")


@pytest.mark.parametrize(("lost", "attempts"), [(5, 1), (30, 2), (900, 5)])
def test_the_precision_rises_until_the_value_is_right(lost, attempts):
    calculation = Cancellation(lost)
    raise_precision(calculation, DOUBLES)
    assert float(calculation.value) == pytest.approx(2.0**-lost, rel=1e-12, abs=0)
    assert len(calculation.tried) == attempts


def test_an_arithmetic_that_cannot_carry_the_work_is_passed_over():
    calculation = Cancellation(5, fewest_bits=200)
    raise_precision(calculation, DOUBLES)
    assert float(calculation.value) == 2.0**-5


def test_an_error_that_does_not_fall_is_refused_at_once():
    calculation = Cancellation(30, noise=-20)
    with pytest.raises(AccuracyError, match="no precision helps"):
        raise_precision(calculation, DOUBLES)
    assert len(calculation.tried) == 2


def test_the_precision_has_a_limit():
    calculation = Cancellation(5000)
    with pytest.raises(AccuracyError, match="no precision helps"):
        raise_precision(calculation, DOUBLES)
    assert calculation.tried[-1] == DOUBLES.bits + calculation.most_extra_bits
