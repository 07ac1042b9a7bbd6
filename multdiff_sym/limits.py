"""Sizes past which the package refuses at once, all well above real use."""

DIGITS = 5_000
TERMS = 100_000
LAYERS = 1_000_000
TABLE_ROWS = 5_000_000
VALUES = 100_000_000  # in one evaluation
OUTPUT_ROWS = 20_000_000  # printed by one command

FORMULA_LENGTH = 20_000
FORMULA_DEPTH = 40
NUMBER_DIGITS = 12_000  # of a numerator or denominator
CANCELLED_DIGITS = 2 * NUMBER_DIGITS  # that may cancel in a constant
EXPONENT = 10_000  # of a power
MAGNITUDE = 300  # a property, position or time lies between 10^-300 and 10^300, or is zero

PIECES = 200_000  # switches, or polynomial panels, of one formula
SAMPLED_PIECES = 20_000  # panels of a callable of floats: by then its noise has spoilt the accuracy
