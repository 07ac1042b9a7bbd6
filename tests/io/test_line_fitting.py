"""Long numbers on a narrow terminal."""

import pytest

from multdiff_sym.io.line_fitting import labelled_number, number_lines, width_of

DIGITS = "1234567890" * 5


@pytest.mark.parametrize(
    "numeral", ["0", "-inf", f"-0.{DIGITS}", f"-{DIGITS}", f"{DIGITS}7.25", f"1.{DIGITS}e-1002"]
)
def test_nothing_is_lost_or_too_wide_at_any_width(numeral):
    for width in range(1, 90):
        lines = labelled_number("steady flux", numeral, "W/m²", width)
        assert max(map(len, lines)) <= width
        assert "".join(lines).replace(" ", "") == f"steadyflux:{numeral}W/m²"


def test_a_number_that_fits_stays_in_one_piece():
    assert number_lines("u ", f"0.{DIGITS}", "kg", 54) == [f"u 0.{DIGITS}", "  kg"]


def test_groups_are_counted_from_the_point():
    assert number_lines("", "-1234567890123.123456789012", None, 26) == [
        "-123 4567890123.1234567890",
        "12",
    ]


def test_the_width_of_wide_letters_and_of_accents():
    assert width_of("時間") == 4
    assert width_of("A\N{COMBINING RING ABOVE}") == 1
