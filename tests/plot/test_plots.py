"""What the pictures show, read back from their artists."""

import io
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import erfc

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, ProblemError, Table, solve
from multdiff_sym.plot.views import fitting_kind

TITLE = r"From $5 to $6 \frac{"
# In equilibrium: 6 on the left and 2 on the right, for ever.
JUMP = Problem(
    [Layer("1/3", 1, initial=6), Layer("2/3", 1, initial=2)],
    interfaces=[Interface(3)],
    left=Inflow(0),
    right=Inflow(0),
    title=TITLE,
)
HALF_SPACE = Problem([Layer("inf", 1)], left=Dirichlet(1))


@pytest.fixture
def ax():
    return Figure().subplots()


def test_profiles_jump_at_the_marked_interface(ax):
    assert solve(JUMP).plot([0, 1], ax=ax) is ax
    assert [line.get_label() for line in ax.lines] == ["t = 0", "t = 1"]
    for x, u in (line.get_data() for line in ax.lines):
        assert (x[0], x[-1]) == (0, 1)
        assert u[x == 1 / 3] == pytest.approx([6, 2])
        assert u[x < 1 / 3] == pytest.approx(6)
        assert u[x > 1 / 3] == pytest.approx(2)
    assert [segment[0, 0] for segment in ax.collections[0].get_segments()] == [1 / 3]


def test_a_title_is_plain_text(ax):
    solve(JUMP).plot(ax=ax)
    # The title is no valid formula, so rendering it as one would raise.
    ax.figure.savefig(io.BytesIO(), format="png")
    assert ax.get_title() == TITLE


def test_a_history_on_a_jump_has_two_curves(ax):
    solve(JUMP).plot(2, [0, 1 / 3], kind="history", ax=ax)
    drawn = {line.get_label(): line.get_ydata()[-1] for line in ax.lines}
    assert drawn == pytest.approx(
        {"x = 0": 6, "x = 0.3333333333, left": 6, "x = 0.3333333333, right": 2}
    )


@pytest.mark.slow
def test_a_history_of_flux_over_decades(ax):
    solve(HALF_SPACE).plot([0.01, 1, 100], 0, kind="history", quantity="flux", ax=ax)
    t, flux = ax.lines[0].get_data()
    assert ax.get_xscale() == "log"
    assert len(t) > 100
    assert flux == pytest.approx(1 / np.sqrt(np.pi * t))


@pytest.mark.slow
def test_no_cell_of_a_map_crosses_a_jump(ax):
    mesh = solve(JUMP).plot(1, kind="map", ax=ax).collections[0]
    corners = mesh.get_coordinates()[0, :, 0]
    u = np.asarray(mesh.get_array()[-1])
    assert u == pytest.approx(np.where(corners[1:] <= 1 / 3, 6, 2))


@pytest.mark.slow
def test_a_half_space_is_drawn_as_far_as_it_has_changed(ax):
    x, u = solve(HALF_SPACE, digits=20).plot(4, ax=ax).lines[0].get_data()
    assert u == pytest.approx(erfc(x / 4))
    assert 0.001 < u[-1] < 0.01


def test_new_axes_are_made_when_none_are_given():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    ax = solve(JUMP).plot()
    assert pyplot.gca() is ax
    assert len(ax.lines) == 6
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("times", "positions", "kind"),
    [
        (3, None, "profiles"),
        (3, 4, "profiles"),
        (3, 1, "history"),
        (50, 4, "history"),
        (50, 50, "map"),
    ],
)
def test_the_command_picks_the_picture(times, positions, kind):
    x = None if positions is None else np.arange(positions)
    assert fitting_kind(np.arange(times), x) == kind


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"kind": "profile"}, "did you mean 'profiles'"),
        ({"quantity": "heat"}, "unknown quantity"),
        ({"times": []}, "times is empty"),
        ({"times": -1}, "negative"),
        ({"positions": [0, 2]}, "outside the body"),
        ({"positions": 0.5}, "one position"),
        ({"times": 0, "kind": "map"}, "cannot end at 0"),
    ],
)
def test_refusals(ax, keywords, words):
    with pytest.raises(ProblemError, match=words):
        solve(JUMP).plot(**keywords, ax=ax)


def driven(signal):
    return solve(Problem([Layer(1, 1)], left=Dirichlet(signal), right=Inflow(0)))


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_history_does_not_alias(ax):
    t, u = driven("sin(2*pi*t)").plot(399, 0, kind="history", ax=ax).lines[0].get_data()
    fine = np.linspace(2, 399, 100_003)
    assert np.quantile(np.abs(np.interp(fine, t, u) - np.sin(2 * np.pi * fine)), 0.99) < 0.03


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("signal", "peaks"),
    [
        ("Heaviside(t - 5)*Heaviside(5.001 - t)", [5.0005]),
        ("Heaviside(0.0001 - Mod(t, 3))", [0.00005, 3.00005, 6.00005, 9.00005]),
        ("1/(1 + (1000*(t - 5.01))^4)", [5.01]),
        ("1000*t*exp(1 - 1000*t)", [0.001]),
        (Table([0, 7, 7.0001, 7.0002, 10], [0, 0, 1, 0, 0]), [7.0001]),
    ],
)
@pytest.mark.slow
def test_a_history_shows_every_pulse(ax, signal, peaks):
    t, u = driven(signal).plot(10, 0, kind="history", ax=ax).lines[0].get_data()
    assert np.interp(peaks, t, u) == pytest.approx(1, abs=0.02)
    assert np.interp([1, 4.99, 5.02, 8], t, u) == pytest.approx(0, abs=0.01)


def test_a_history_that_needs_too_many_times_warns(ax, monkeypatch):
    monkeypatch.setattr("multdiff_sym.plot.timeline._MOST_TIMES", 2000)
    with pytest.warns(UserWarning, match="2,000 times do not resolve"):
        driven("sin(2*pi*t)").plot(400, 0, kind="history", ax=ax)
    assert 1900 < len(ax.lines[0].get_xdata()) <= 2000


@pytest.mark.slow
def test_a_map_warns_of_a_pulse_that_it_cannot_show(ax):
    with pytest.warns(UserWarning, match="too brief for a map"):
        driven("Heaviside(t - 5)*Heaviside(5.001 - t)").plot(10, kind="map", ax=ax)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_map_of_a_slow_wave_does_not_warn(ax):
    mesh = driven("sign(sin(t))").plot(20, kind="map", ax=ax).collections[0]
    assert np.count_nonzero(np.diff(np.sign(mesh.get_array()[:, 0]))) == 6


@pytest.mark.slow
@pytest.mark.parametrize(("down_to", "least", "most"), [(None, 9, 12), (1e-40, 15.99, 16)])
def test_a_logarithmic_axis_shows_only_what_is_known(ax, down_to, least, most):
    problem = Problem([Layer("inf", 1)], left=Dirichlet(-1))
    solve(problem, down_to=down_to).plot([1], [0, 16], log=True, ax=ax)
    assert ax.get_yscale() == "log"
    assert ax.get_ylabel() == "|u|"
    [line] = ax.lines
    x, sizes = line.get_xydata()[np.isfinite(line.get_ydata())].T
    assert least <= x.max() <= most
    assert sizes == pytest.approx([math.erfc(each / 2) for each in x], rel=0.1, abs=0)


def test_an_amount_is_drawn_as_its_one_history(ax):
    filling = Problem([Layer(1, 1)], left=Inflow(3), right=Inflow(0))
    [line] = solve(filling).plot(2, quantity="amount", ax=ax).lines
    assert line.get_ydata() == pytest.approx(3 * line.get_xdata(), abs=1e-11)
