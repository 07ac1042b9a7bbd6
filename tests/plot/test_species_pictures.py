"""What the pictures of several species show, read back from their artists."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Reaction, solve


def sealed_pair(stoichiometry, diffusivity=1, parent="A"):
    """The parent is exp(−t) everywhere, and B is `stoichiometry` times what that has lost."""
    layer = Layer(1, diffusivity, initial={parent: 1})
    reactions = [Reaction(parent, "B", 1, stoichiometry)]
    faces = {"left": Inflow(0), "right": Inflow(0)}
    return solve(Problem([layer], **faces, species=[parent, "B"], reactions=reactions))


def legend_of(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


@pytest.fixture
def ax():
    return Figure().subplots()


def test_each_species_has_a_panel(ax):
    assert sealed_pair(1e-10).plot([1, 2], ax=ax) is ax
    top, bottom = ax.figure.axes
    assert (top.get_ylabel(), bottom.get_ylabel()) == ("u of A", "u of B")
    assert top.lines[1].get_ydata() == pytest.approx(np.exp(-2))
    assert bottom.lines[1].get_ydata() / 1e-10 == pytest.approx(1 - np.exp(-2))


@pytest.mark.parametrize(
    ("stoichiometry", "log", "panels"), [(1, False, 1), (1e-10, False, 2), (1e-10, True, 1)]
)
def test_single_curves_share_a_panel_if_all_can_be_read(ax, stoichiometry, log, panels):
    sealed_pair(stoichiometry, parent="_A").plot(1, ax=ax, log=log)
    assert len(ax.figure.axes) == panels
    assert legend_of(ax) == (["_A", "B"] if panels == 1 else ["t = 1"])


@pytest.mark.slow
def test_the_history_of_a_tiny_species_is_resolved(ax):
    problem = Problem(
        [Layer(1, "inf", source={"A": 1, "B": "1e-12*cos(t)"})],
        left=Inflow(0),
        right=Inflow(0),
        species=["A", "B"],
    )
    solve(problem).plot(400, quantity="amount", ax=ax)
    times, values = ax.figure.axes[1].lines[0].get_data()
    between = np.linspace(2, 400, 5000)
    assert np.interp(between, times, values) / 1e-12 == pytest.approx(np.sin(between), abs=0.05)


def test_default_times_span_the_fastest_and_the_slowest_species(ax):
    sealed_pair(1, {"A": 1, "B": 0.01})["A"].plot(ax=ax)
    assert legend_of(ax)[::5] == ["t = 0.003", "t = 100"]


def test_the_default_times_of_a_tank_follow_its_reactions(ax):
    sealed_pair(1, "inf").plot(ax=ax)
    assert legend_of(ax)[-1] == "t = 3"


def test_a_half_space_is_as_deep_as_the_mobile_species_go(ax):
    problem = Problem(
        [Layer("inf", {"A": 1e-4, "B": 0})],
        left=Dirichlet({"A": 1}),
        species=["A", "B"],
        reactions=[Reaction("A", "B", 1)],
    )
    solve(problem)["B"].plot(1, ax=ax)
    assert ax.lines[0].get_xdata()[-1] == pytest.approx(0.04)


def test_an_immobile_species_is_left_out_of_the_flux(ax):
    sealed_pair(1, {"A": 1, "B": 0}).plot([1, 2], quantity="flux", ax=ax)
    assert [panel.get_ylabel() for panel in ax.figure.axes] == ["flux of A"]


@pytest.mark.slow
def test_a_history_on_a_face_that_holds_a_species_at_zero(ax):
    network = {"species": ["A", "B"], "reactions": [Reaction("A", "B", 1)]}
    problem = Problem([Layer(1, 1)], left=Dirichlet({"A": 1}), right=Inflow(0), **network)
    solve(problem)["B"].plot(1, 0, kind="history", ax=ax)
    assert ax.lines[0].get_ydata() == pytest.approx(0, abs=1e-13)


def test_axes_that_cannot_be_divided_are_refused():
    with pytest.raises(ProblemError, match="needs 2 panels"):
        sealed_pair(1).plot([1, 2], ax=Figure().add_axes((0, 0, 1, 1)))
