"""Limits on the size of the input, all well above real use.

A request beyond one of them would take hours or exhaust the memory, so it is refused at once.
"""

# Digits that a solution may be asked for.
DIGITS = 5_000
# Terms of a series, or eigenvalues.
TERMS = 100_000
# Terms in all layers together, which take about 1 GB in doubles.
MODES = 10_000_000
# Moments in time that one call may ask for. The working precision grows with their number.
MOMENTS = 20
# Layers in a problem.
LAYERS = 1_000_000
# Species in a problem. The work grows as the cube of their number.
SPECIES = 200
# Spectral elements in one graded layer.
ELEMENTS = 50_000
# Digits that are added, in a body with graded layers, to find values far below their scale. The
# elements' work grows faster than the cube of the digits, and at this limit takes about a minute.
GRADED_EXTRA_DIGITS = 60
# Rows in a table.
TABLE_ROWS = 5_000_000
# Values that one call may evaluate.
VALUES = 100_000_000
# Rows that one command may print.
OUTPUT_ROWS = 20_000_000

# Characters in a formula.
FORMULA_LENGTH = 20_000
# Levels to which a formula may be nested.
FORMULA_DEPTH = 40
# Digits in a numerator or a denominator.
NUMBER_DIGITS = 12_000
# Digits that may cancel in the evaluation of a constant.
CANCELLED_DIGITS = 2 * NUMBER_DIGITS
# The size of the exponent of a power.
EXPONENT = 10_000
# A property, position or time is zero, or lies between 10^-MAGNITUDE and 10^MAGNITUDE in size.
MAGNITUDE = 300

# Switches, or polynomial pieces, of one formula.
PIECES = 200_000
# Polynomial pieces of a callable of floats. If it needs more, the pieces are fitting its noise.
SAMPLED_PIECES = 20_000
