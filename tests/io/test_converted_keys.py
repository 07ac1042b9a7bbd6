"""Quantities that users write as keys, but that must be converted."""

import pytest

from multdiff_sym import ProblemError, load

HALF_SPACE = '[left]\nvalue = 1\n[[layers]]\nthickness = "inf"\ndiffusivity = 1\n'
REACTION = '[[reactions]]\nreactant = "A"\nproduct = "B"\nhalf_life = 3\n'


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        (HALF_SPACE + "half_life = 3", r'decay = "log\(2\)/T"'),
        (HALF_SPACE + "retardation = 3", "divide the diffusivity and the velocity"),
        ('species = ["A", "B"]\n' + HALF_SPACE + REACTION, r'rate = "log\(2\)/T"'),
    ],
)
def test_the_refusal_says_how_to_convert(tmp_path, text, cure):
    path = tmp_path / "problem.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ProblemError, match=cure):
        load(path)
