"""`multdiff ask`."""

import mpmath
import pytest
from command_line import digits_option, printed, refusal


@pytest.mark.slow
@pytest.mark.parametrize("digits", [None, 25])
def test_the_answers_agree_with_closed_forms(run, digits):
    questions = "--time-lag --steady --quantity passed --time-to 100 --period 4*pi"
    out = printed(run(f"ask film.toml {questions} {digits_option(digits)}"))
    answers = dict(line.split(": ") for line in out.splitlines())
    with mpmath.workdps(40):
        s = 0.5j
        wavenumber = mpmath.sqrt(s)
        response = wavenumber / mpmath.sinh(2 * wavenumber) / s
        exact = {
            "time to passed = 100": 200 + mpmath.mpf(2) / 3,
            "steady u": 0,
            "steady flux": 0.5,
            "time lag": mpmath.mpf(2) / 3,
            "amplitude of passed at period 4*pi": abs(response),
            "delay of passed at period 4*pi": -2 * mpmath.arg(response),
        }
        assert answers.keys() == exact.keys()
        for label, value in exact.items():
            assert abs(mpmath.mpf(answers[label]) - value) <= value * 10.0 ** -(digits or 10)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "nothing is asked"),
        ("--time-lag", "steady flux is 0"),
        ("--moments 21", "--moments"),
        ("--mean-time", "no mean action time"),
        ("--time-to 2 --x 0.5", "not reach"),
    ],
)
def test_what_has_no_answer_is_refused(run, options, words):
    assert words in refusal(run(f"ask sine.toml {options}"))


@pytest.mark.parametrize("digits", [None, 25])
def test_moments_and_the_mean_time_agree_with_closed_forms(run, digits):
    """The film takes up 1 − Σ 8/(nπ)²·exp(−(nπ/2)²·t), summed over the odd n."""
    questions = "--moments 2 --mean-time --quantity amount"
    out = printed(run(f"ask film.toml {questions} {digits_option(digits)}"))
    answers = dict(line.split(": ") for line in out.splitlines())
    with mpmath.workdps(40):
        exact = {
            "moment 0 of amount": -mpmath.mpf(1) / 3,
            "moment 1 of amount": -mpmath.mpf(2) / 15,
            "mean action time of amount": mpmath.mpf(1) / 3,
        }
        assert answers.keys() == exact.keys()
        for label, value in exact.items():
            assert abs(mpmath.mpf(answers[label]) / value - 1) <= 10.0 ** -(digits or 10)
