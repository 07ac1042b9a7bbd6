"""Problem files and helpers for the tests of the command."""

import csv

import mpmath

# Its solution is exp(−π²t)·sin(πx).
SINE = """title = "A sine"
left.value = 0
right.value = 0
layers = [{ thickness = 1, diffusivity = 1, initial = "sin(pi*x)" }]
[output]
times = [0.1, 0.02]
points_per_layer = 4
"""

FILM = """layers = [{ thickness = "L", diffusivity = "D" }]
left.value = "c"
right.value = 0
parameters = { L = 2, D = 1, c = 1 }
output = { times = ["40*L^2/D"], positions = ["L/4"] }
"""


def printed(outcome):
    """The output of a command that must have succeeded without a warning."""
    assert (outcome.status, outcome.err) == (0, "")
    return outcome.out


def refusal(outcome):
    """The message of a command that must have refused its input, in one line and with no output."""
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("\n") == 1
    return outcome.err


def rows(text):
    """The rows of a CSV text, each as a dict."""
    return list(csv.DictReader(text.splitlines()))


def digits_option(digits):
    """The option that asks for these digits, or none for doubles."""
    return "" if digits is None else f"--digits {digits}"


def exact_sine_rows():
    """The exact t, x, u and flux in each row of the output of SINE, at mpmath's precision."""
    exact = []
    for t in (mpmath.mpf("0.02"), mpmath.mpf("0.1")):
        decay = mpmath.exp(-(mpmath.pi**2) * t)
        for index in range(4):
            x = mpmath.mpf(index) / 3
            flux = -mpmath.pi * decay * mpmath.cospi(x)
            exact.append({"t": t, "x": x, "u": decay * mpmath.sinpi(x), "flux": flux})
    return exact
