"""The numbers of bits and digits that the whole package shares."""

import math
import sys

DOUBLE_BITS = sys.float_info.mant_dig
# So many decimal digits tell any two doubles apart: 17.
DOUBLE_DIGITS = math.ceil(DOUBLE_BITS * math.log10(2)) + 1
# A double prints as the decimal that it was rounded from, if the digits of that decimal make a
# whole number below this: 10^15.
EXACT_DECIMALS_BELOW = 10**sys.float_info.dig

# A result is computed with so many bits more than are wanted of it, to absorb the rounding errors
# of the steps that lead to it. One machine word covers the longest sums and recurrences.
GUARD_BITS = 64

# No precision proves that terms cancel exactly. A value that is smaller than its terms by so many
# bits counts as 0. The factor is about 1e-308, at which doubles underflow.
NEGLIGIBLE_BITS = 1024

# A logarithm is clipped to this size, so that sums of a few logarithms stay finite in doubles.
LARGEST_LOGARITHM = 10**300
