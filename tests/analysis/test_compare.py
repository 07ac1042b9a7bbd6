"""`compare`, against closed forms and a plain finite-volume code."""

import pickle

import numpy as np
import pytest
from scipy.linalg import expm

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, ProblemError, solve
from multdiff_sym.analysis.comparison import compare
from multdiff_sym.io.comparison_report import report
from multdiff_sym.io.problem_file import load
from multdiff_sym.io.results_file import compare_file

SINE = Problem([Layer(1, 1, initial="sin(pi*x)")], left=Dirichlet(0), right=Dirichlet(0))
# In equilibrium: 6, 3 and 1 for ever.
STEPS = Problem(
    [Layer("1/3", 1, initial=value) for value in (6, 3, 1)],
    interfaces=[Interface(2), Interface(3)],
    left=Inflow(0),
    right=Inflow(0),
)
FILMS = """
left.value = 1
right.inflow = 0
layers = [{ thickness = 0.4, diffusivity = 1 }, { thickness = 0.6, diffusivity = 0.1 }]
interfaces = [{ partition = 1.2 }]
"""


def sine(t, x):
    return np.exp(-(np.pi**2) * t) * np.sin(np.pi * x)


def finite_volumes(cells, partition):
    """Times, cell centres and values for FILMS: second order in space and exact in time."""
    width = np.repeat([0.4 / cells, 0.6 / cells], cells)
    diffusivity = np.repeat([1, 0.1], cells)
    half_resistance = width / 2 / diffusivity
    rates = np.zeros((2 * cells, 2 * cells))
    for i in range(2 * cells - 1):
        theta = partition if i == cells - 1 else 1
        resistance = half_resistance[i] + theta * half_resistance[i + 1]
        rates[i : i + 2, i : i + 2] += np.outer([-1, 1], [1, -theta]) / resistance
    rates[0, 0] -= 1 / half_resistance[0]

    steady = np.repeat([1, 1 / partition], cells)
    times = np.array([0.2, 1])
    centres = np.cumsum(width) - width / 2
    values = [steady - expm(t * rates / width[:, None]) @ steady for t in times]
    return times, centres, values


@pytest.fixture
def films(tmp_path):
    (tmp_path / "films.toml").write_text(FILMS)
    return load(tmp_path / "films.toml")


def test_planted_errors_are_measured():
    t = np.array([0.1, 0, 0.05, 0.2])
    x = np.array([0.1, 0.3, 0.6, 0.8])
    u = sine(t[:, None], x)
    u[0, 2] -= 0.004
    u[0, 0] += 0.003
    comparison = compare(SINE, t, x, u)
    assert [errors.t for errors in comparison.by_time] == [0, 0.05, 0.1, 0.2]
    assert comparison.by_time[2] == pytest.approx((0.004, 0.0025, 0.1, 0.6, 1, 4))
    assert comparison.overall == pytest.approx((0.004, 0.00125, 0.1, 0.6, 1, 16))
    assert comparison.error[2] == pytest.approx(-0.004)
    assert str(pickle.loads(pickle.dumps(comparison))) == str(comparison)


def test_scattered_points():
    t, x = np.random.default_rng(1).uniform(0.01, 1, (2, 50))
    assert compare(SINE, t, x, sine(t, x)).overall.largest < 1e-12


@pytest.mark.parametrize("edge", [1 / 3, 0.333333, 0.333334, np.float32(1 / 3)])
def test_a_value_on_a_jump(edge):
    nearer = compare(STEPS, 1, [edge, edge, 1.0000001, -1e-17], [5.9, 3.2, 1, 6])
    assert nearer.layer.tolist() == [1, 2, 3, 1]
    assert nearer.error == pytest.approx([-0.1, 0.2, 0, 0], abs=1e-11)
    assert compare(STEPS, 1, [edge, edge], [3, 6], layer=[1, 2]).error == pytest.approx([-3, 3])


def test_a_point_beside_a_jump_keeps_its_side():
    assert compare(STEPS, 1, 0.3334, 6).error == pytest.approx([3])


def test_a_step_in_the_initial_profile_has_two_sides():
    problem = Problem([Layer(1, 1, initial="Heaviside(x - 0.5)")], left=Inflow(0), right=Inflow(0))
    assert compare(problem, 0, [0.5] * 3, [0, 0.5, 1]).overall.largest == 0
    assert compare(problem, 0, 0.5001, 0).error == [-1]


def test_a_point_on_an_impulse_is_refused():
    problem = Problem([Layer(1, 1, initial="DiracDelta(x - 0.5)")], left=Inflow(0), right=Inflow(0))
    assert compare(problem, 0, 0.25, 0).overall.largest == 0
    with pytest.raises(ProblemError, match="no finite exact value"):
        compare(problem, 0, 0.5, 0)


@pytest.mark.parametrize(
    ("quantity", "exact"),
    [
        ("flux", lambda t, x: -np.pi * np.exp(-(np.pi**2) * t) * np.cos(np.pi * x)),
        ("passed", lambda t, x: np.expm1(-(np.pi**2) * t) * np.cos(np.pi * x) / np.pi),
        ("amount", lambda t, x: 2 / np.pi * np.exp(-(np.pi**2) * t)),
    ],
)
def test_other_quantities(quantity, exact):
    t = np.array([0, 0.1, 0.2])
    x = np.array([0.25, 0, 1])
    comparison = compare(SINE, t, x, exact(t, x) + np.array([0, 0.5, 0]), quantity=quantity)
    assert comparison.error == pytest.approx([0, 0.5, 0], abs=1e-9)


def test_an_amount_has_no_position():
    comparison = compare(STEPS, [1, 2], None, [10 / 3, 3], quantity="amount")
    assert comparison.error == pytest.approx([0, -1 / 3], abs=1e-11)
    assert "the whole body, t = 2" in str(comparison)
    with pytest.raises(ProblemError, match="needs positions"):
        compare(STEPS, 1, None, 1)
    with pytest.raises(ProblemError, match="did you mean 'flux'"):
        compare(STEPS, 1, 0, 1, quantity="fluxes")


def test_a_solution_is_used_as_given():
    rod = Problem([Layer(1, 1, initial=1)], left=Dirichlet(0), right=Dirichlet(0))
    one_term = solve(rod, method="classical", terms=1)
    assert compare(one_term, 0.01, 0.5, 0).exact == pytest.approx([4 / np.pi * sine(0.01, 0.5)])
    assert compare(solve(STEPS, digits=20), 1, [1 / 3, 1 / 3], [6, 3]).overall.largest < 1e-15


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)], ids=["FiPy", "py-pde"])
def test_coordinates_with_an_axis_for_the_dimension(shape):
    t = np.array([0.1, 0.2])
    x = np.array([0.1, 0.3, 0.6])
    assert compare(SINE, 0.1, x.reshape(shape), sine(0.1, x)).overall.largest < 1e-12
    assert compare(SINE, t, x.reshape(shape), sine(t[:, None], x)).overall.largest < 1e-12


def test_shapes_that_broadcast_keep_their_meaning():
    t = np.array([0.1, 0.2])
    x = np.array([[0.1], [0.3]])
    assert compare(SINE, t, x, sine(t, x)).overall.largest < 1e-12


def test_a_half_space():
    problem = Problem([Layer("inf", 1)], left=Dirichlet(1))
    assert compare(problem, 1, [0, 2, 50], [1, 0.15729920705028513, 0]).overall.largest < 1e-12


@pytest.mark.parametrize(
    "mesh", [lambda n: np.linspace(0, 1, n + 1), lambda n: (np.arange(n) + 0.5) / n]
)
def test_planted_order_on_nodes_and_on_cell_centres(mesh):
    def results(cells, t):
        x = mesh(cells)
        return compare(SINE, t, x, sine(t, x) + cells**-1.5)

    coarse = results(4, 0.3)
    fine = results(12, 0.1 + 0.2)  # the same time but for rounding
    assert coarse.order(fine) == pytest.approx((3, 1.5, 1.5))
    assert fine.order(coarse) == pytest.approx((1 / 3, 1.5, 1.5))


def test_no_order_without_a_finer_mesh_at_the_same_time():
    first = compare(SINE, 1, [0.2, 0.4], [0, 0])
    later = compare(SINE, 2, [0.2, 0.4], [0, 0])
    assert "no order, as the results share no time" in report({"a": first, "b": later})
    assert "no order, as the positions show no change" in report({"a": first, "b": first})


def test_finite_volumes_converge(films):
    coarse = compare(films, *finite_volumes(20, partition=1.2))
    fine = compare(films, *finite_volumes(40, partition=1.2))
    assert coarse.order(fine) == pytest.approx((2, 2, 2), abs=0.05)
    assert fine.overall.largest < 1e-3


def test_finite_volumes_without_the_partition_do_not_converge(films):
    coarse = compare(films, *finite_volumes(20, partition=1))
    fine = compare(films, *finite_volumes(40, partition=1))
    assert abs(coarse.order(fine).largest) < 0.05
    assert fine.overall.largest > 0.1
    assert fine.overall.layer == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [0, 0.5, 1], [1, 2]), "shapes t (2,), x (3,), u (2,)"),
        ((1, 0.5, [1, 2]), "shapes"),
        (([], [], []), "shapes"),
        ((1, [0, 1], [1, np.nan]), "point 2: u = nan is not a finite number"),
        ((1, [0, 1.01], [1, 1]), "point 2: x = 1.01 is outside the body"),
        ((-1, 0, 1), "t = -1 is negative"),
        ((1, 0, 1j), "u must be an array of real numbers"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ProblemError) as refusal:
        compare(STEPS, *arguments)
    assert words in str(pickle.loads(pickle.dumps(refusal.value)))


@pytest.mark.parametrize(
    "content",
    [
        "t,x,u\n1,0.25,6.5\n2,0.5,3\n",
        "Run 7\nU;Note;X [m];Time (s);Layer\n-;;m;s;\n6,5;ok;0,25;1;1\n3;;0,5;2;2\n",
        "# t x u\n1.0e+00 2.5e-01 6.5e+00\n\n# t x u\n2 0.5 3\n",
        "T,t,x,u\n300,1,0.25,6.5\nT,t,x,u\n300,2,0.5,3\n",
    ],
)
def test_spellings_of_one_results_file(tmp_path, content):
    (tmp_path / "r.csv").write_text(content)
    comparison = compare_file(STEPS, tmp_path / "r.csv")
    assert comparison.t.tolist() == [1, 2]
    assert comparison.error == pytest.approx([0.5, 0], abs=1e-11)


def test_three_columns_without_a_header(tmp_path):
    (tmp_path / "r.csv").write_text("1,0.25,6.5\n")
    with pytest.warns(UserWarning, match="t from column 1, x from column 2, u from column 3"):
        assert compare_file(STEPS, tmp_path / "r.csv").error == pytest.approx([0.5])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("t,x,c,d\n1,0,1,1\n", "the values could be 'c, d'; name their column with --u"),
        ("1,0,1,1\n", "there is no header"),
        ("t,x,u\n2024-01-01 01:00,0,1\n", "as in --time-unit h"),
        ("t,x,u\n1,0,nan\n", "row 2, column 'u': 'nan' is not a finite number"),
        ("t,x,u\n1,0,1\n\n1,250,1\n", "row 4, column 'x': '250' is outside the body"),
        ("t,x,u,layer\n1,0.5,3,1\n", "row 2, column 'layer': '1' is not the layer of x = 0.5"),
    ],
)
def test_refusals_of_files_name_the_row(tmp_path, content, words):
    (tmp_path / "r.csv").write_text(content)
    with pytest.raises(ProblemError, match=r"r\.csv: ") as refusal:
        compare_file(STEPS, tmp_path / "r.csv")
    assert words in str(refusal.value)
