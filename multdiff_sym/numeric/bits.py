"""The numbers of bits that the whole package shares."""

import sys

DOUBLE_BITS = sys.float_info.mant_dig

# A result is computed with so many bits more than are wanted of it, to absorb the rounding errors
# of the steps that lead to it. One machine word covers the longest sums and recurrences.
GUARD_BITS = 64

# No precision proves that terms cancel exactly. A value that is smaller than its terms by so many
# bits counts as 0. The factor is about 1e-308, at which doubles underflow.
NEGLIGIBLE_BITS = 1024
