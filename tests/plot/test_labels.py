"""The units on pictures."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

from multdiff_sym import Dirichlet, Layer, Problem, fit, solve

UNITS = {"x": "mm", "t": "h", "u": "°C"}
BALL = Problem(
    [Layer(1, "D")], right=Dirichlet(1), geometry="sphere", parameters={"D": 1}, units=UNITS
)
AWKWARD = r"$_^{ % \$ $"


@pytest.fixture
def ax():
    return Figure().subplots()


def words_of(ax):
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    return ax.get_xlabel(), ax.get_ylabel(), legend


def test_profiles(ax):
    solve(BALL).plot([0.5], ax=ax, log=True)
    assert words_of(ax) == ("r (mm)", "|u| (°C)", ["t = 0.5 h"])


def test_a_history_of_a_quantity_whose_unit_is_not_stated(ax):
    solve(BALL).plot([0.5, 1], [0.25], kind="history", quantity="flux", ax=ax)
    assert words_of(ax) == ("t (h)", "flux", ["r = 0.25 mm"])


@pytest.mark.slow
def test_a_map(ax):
    solve(BALL).plot([0.5, 1], kind="map", ax=ax)
    assert ax.get_xlabel() == "r (mm)"
    assert [each.get_ylabel() for each in ax.figure.axes] == ["t (h)", "u (°C)"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("t", "x", "horizontal", "entry"),
    [([0.1, 0.2], 0.5, "t (h)", "r = 0.5 mm"), (0.1, [0.5, 0.7], "r (mm)", "t = 0.1 h")],
)
def test_a_fit(ax, t, x, horizontal, entry):
    result = fit(BALL, ["D"], t=t, x=x, values=[0.53, 0.8])
    result.plot(ax)
    strip = ax.figure.axes[1]
    assert words_of(ax) == ("", "u (°C)", [entry])
    assert (strip.get_xlabel(), strip.get_ylabel()) == (horizontal, "residual\n(°C)")
    assert f"RMS residual {result.rms:.3g} °C," in str(result)


@pytest.mark.slow
@pytest.mark.parametrize("parse_math", [True, False])
def test_a_unit_is_drawn_as_it_is_written(parse_math):
    problem = replace(BALL, units=dict.fromkeys(UNITS, AWKWARD))
    file = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "text.parse_math": parse_math}):
        ax = solve(problem).plot([0.5], ax=Figure().subplots())
        ax.figure.savefig(file, format="svg")
    drawn = set(ElementTree.fromstring(file.getvalue()).itertext())
    assert {f"r ({AWKWARD})", f"u ({AWKWARD})", f"t = 0.5 {AWKWARD}"} <= drawn


def test_a_unit_is_not_sent_to_latex():
    with matplotlib.rc_context({"text.usetex": True}):
        ax = solve(BALL).plot([0.5], ax=Figure().subplots())
    texts = [ax.xaxis.label, ax.yaxis.label, *ax.get_legend().get_texts()]
    assert not any(text.get_usetex() for text in texts)
