"""Properties that vary with x: how they are stored, read and refused."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy.interpolate import PchipInterpolator

from multdiff_sym import Convective, Dirichlet, Inflow, Layer, Problem, ProblemError, Table, load
from multdiff_sym.io.problem_file import ProblemFile
from multdiff_sym.model.formula import x
from multdiff_sym.model.grading import PROPERTIES, is_graded, stated_properties
from multdiff_sym.model.problem import conditions, in_numbers, names_used

RAMP = Table([0, 1], [1, 2])
GRADED = [
    Layer(1, "1 + x"),
    Layer(1, "1 + x", conductivity=2),
    Layer(1, "1 + x", capacity="1/(1 + x)"),
    Layer(1, 2, conductivity="1 + x"),
    Layer(1, 2, velocity="x", decay=RAMP),
    Layer(1, RAMP),
    Layer(1, RAMP, capacity=2),
    Layer(1, RAMP, capacity=3),
    Layer(1, RAMP, conductivity=2),
    Layer(1, 2, capacity=RAMP),
]


def slab(*layers, **keys):
    return Problem(layers, left=Inflow(0), right=Dirichlet(1), **keys)


def with_property(key, value, thickness=1, **keys):
    return slab(Layer(**{"thickness": thickness, "diffusivity": 1, key: value}), **keys)


def is_accepted(table, start, thickness):
    try:
        with_property("diffusivity", table, thickness, start=start)
    except ProblemError:
        return False
    return True


@pytest.mark.parametrize("layer", GRADED, ids=repr)
def test_a_graded_layer_survives_every_round_trip(layer):
    assert is_graded(layer)
    for copy in (eval(repr(layer)), pickle.loads(pickle.dumps(layer)), replace(layer)):
        assert is_graded(copy)
        assert stated_properties(copy) == stated_properties(layer)
        assert hash(copy) == hash(layer)
        assert [other for other in GRADED if other == copy] == [layer]


def test_the_property_that_was_not_given_follows_unless_a_table_is_in_it():
    assert Layer(1, "1 + x", capacity=2).conductivity == 2 + 2 * x
    assert Layer(1, "1 + x", conductivity=2).capacity == 2 / (1 + x)
    assert Layer(1, RAMP).conductivity == RAMP
    assert Layer(1, RAMP, capacity=2).conductivity is None
    assert Layer(1, RAMP, conductivity=2).capacity is None


def test_variants_keep_what_was_stated():
    other = Table([0, 1], [3, 4])
    assert replace(Layer(1, "1 + x"), diffusivity=3) == Layer(1, 3)
    assert replace(Layer(1, RAMP), diffusivity=other) == Layer(1, other)
    assert replace(Layer(1, RAMP), diffusivity=2, conductivity=RAMP) == Layer(1, 2, RAMP)
    assert replace(Layer(1, RAMP, 2), diffusivity=other) == Layer(1, other, 2)
    assert replace(Layer(1, RAMP, 2), capacity=3) == Layer(1, RAMP, capacity=3)
    with pytest.raises(ProblemError, match="capacity varies with x"):
        replace(Layer(1, RAMP, 2), diffusivity="inf")


@pytest.mark.parametrize("key", PROPERTIES)
def test_a_formula_whose_x_cancels_is_a_constant(key):
    [layer] = with_property(key, "x + 2 - x").layers
    assert not is_graded(layer)
    assert getattr(layer, key) == 2.0


def test_sympy_formulas_are_taken():
    y = sp.Symbol("y")
    assert Layer(1, 1 + sp.Symbol("x")) == Layer(1, sp.Lambda(y, 1 + y)) == Layer(1, "1 + x")


def test_parameters_shape_formulas_and_tables():
    layer = Layer(1, "1 + a*x", decay=Table([0, 1], [0, "b"]))
    problem = slab(layer, parameters={"a": 1, "b": 2})
    assert names_used(problem) == {"a", "b"}
    assert in_numbers(problem).layers == (Layer(1, "1 + x", decay=Table([0, 1], [0, 2])),)
    with pytest.raises(ProblemError, match=r"layer 1: diffusivity is zero at x = 0.5;"):
        problem.subs(a=-2)
    uniform = slab(Layer(1, "2 + a*x"), parameters={"a": 0})
    assert not is_graded(in_numbers(uniform).layers[0])


def test_faces_of_flux_have_b_of_one():
    problem = Problem([Layer(1, 5, decay="x")], left=Inflow(1), right=Convective(2, 0))
    assert [face.b for face in conditions(problem).values()] == [1.0, 1.0]


@pytest.mark.parametrize(
    "formula",
    [
        "0.5 + 0.2*sin(20*x)",
        "1e-100 + (x - 0.3)^2",
        "x^2 - 0.6*x + 0.09 + 1e-12",
        "1 + sqrt(x*(1 - x))",
        "1 + sqrt(Abs(x - pi/4))",
        "1 + x*log(x)",
        "sin(x)/x",
        "(1 - cos(x))/x^2",
        "sin(x - 1/3)/(x - 1/3)",
        "Max(x, 0.1)",
        "0.01 + frac(10*x)",
        "Heaviside(x, 0)",
        "Piecewise((1, x < 1), (-1, True))",
        "exp(-1000*x^2)",
        "1 + tanh(1000*(x - 0.5))",
        "1 + 0.999*erf(1000*(x - 0.5))",
        "0.001 + 1/(1 + exp(-1000*(x - 0.5)))",
        "1 - 0.999*exp(-1e8*(x - 0.37)^2)",
        "1 + (1 - x)^0.01",
    ],
)
def test_positive_formulas_pass(formula):
    assert is_graded(with_property("diffusivity", formula).layers[0])


@pytest.mark.parametrize(
    ("formula", "what", "position"),
    [
        ("x", "is zero", 0),
        ("1 - x", "is zero", 1),
        ("sqrt(x)", "is zero", 0),
        ("(1 - x)^0.01", "is zero", 1),
        ("1 + (1 - x)^(-0.01)", "has no finite real value", 1),
        ("x^2/sin(x)", "is zero", 0),
        ("x - 0.5", "is negative", 0),
        ("x^2 - 2*x/3 + 1/9", "is zero", 1 / 3),
        ("1 + sin(20*x)", "is zero", 3 * np.pi / 40),
        ("1 - 2*exp(-1e12*(x - 0.37)^2)", "is zero", 0.37 - 1e-6 * np.log(2) ** 0.5),
        ("Piecewise((-1, Abs(x - 0.3) < 1e-20), (1, True))", "is negative", 0.3),
        ("1/(x - pi/4)^2", "has no finite real value", np.pi / 4),
        ("1 + 1e-30/x", "has no finite real value", 0),
        ("1 - log(x)", "has no finite real value", 0),
        ("1 + sqrt(0.5 - x)", "has no finite real value", 0.5),
        ("Piecewise((1, x < 0.5))", "has no finite real value", 0.5),
    ],
)
def test_a_bad_value_is_refused_with_its_place(formula, what, position):
    with pytest.raises(ProblemError, match=f"^layer 2: capacity {what} at x = ") as refusal:
        slab(Layer(1, 1), Layer(1, 1, capacity=formula), start=-1)
    reported = re.search("x = (.*?);", str(refusal.value))[1]
    assert float(reported) == pytest.approx(position, abs=1e-11)


def test_a_slow_approach_to_a_decimal_edge_passes():
    assert is_graded(with_property("diffusivity", "1 + (0.3 - x)^0.01", 0.3).layers[0])


def test_an_irrational_edge_is_exact():
    with_property("diffusivity", "Heaviside(pi - x) + sqrt(pi - x)", "pi")
    with pytest.raises(ProblemError, match=r"is zero at x = 3.14159265359"):
        with_property("diffusivity", "sin(x)", "pi - 1", start=1)


@pytest.mark.parametrize("key", ["velocity", "decay"])
def test_velocity_and_decay_need_only_be_finite(key):
    with_property(key, "x - 0.5")
    with_property(key, Table([0, 1], [-1, 0]))
    with pytest.raises(ProblemError, match=f"{key} has no finite real value at x = 0.25"):
        with_property(key, "1/(4*x - 1)")


@pytest.mark.parametrize("key", PROPERTIES)
@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("1 + t", "depends on t"),
        ("1 + DiracDelta(x - 0.5)", "has a DiracDelta"),
        (np.exp, "give a formula in x or a Table"),
        (Table([0, 0.9], [1, 2]), "the table runs from x = 0 to 0.9"),
    ],
)
def test_other_kinds_of_function_are_refused(key, value, words):
    with pytest.raises(ProblemError, match=f"{key}: .*{words}"):
        with_property(key, value)


def test_infinite_and_stirred_layers_are_uniform():
    with pytest.raises(ProblemError, match=r"decay varies with x.*infinite layer"):
        Layer("inf", 1, decay="x")
    with pytest.raises(ProblemError, match=r"capacity varies with x.*stirred layer"):
        Layer(1, "inf", capacity=RAMP)


def test_only_a_finite_shell_may_have_a_velocity():
    slab(Layer(1, 1, velocity="1/x"), Layer(1, 1, velocity=2), geometry="cylinder", start=1)
    with pytest.raises(ProblemError, match="layer 1: the core of a solid sphere"):
        Problem([Layer(1, 1, velocity="x")], right=Inflow(0), geometry="sphere")
    with pytest.raises(ProblemError, match="layer 2: the infinite shell"):
        Problem([Layer(1, 1), Layer("inf", 1, velocity=1)], geometry="cylinder")


@pytest.mark.parametrize("interpolation", ["linear", "pchip"])
def test_tables_are_judged_as_dense_samples_judge_them(interpolation):
    random = np.random.default_rng(1)
    outcomes = set()
    for _ in range(40):
        points = np.linspace(0, 2, 6)
        values = random.uniform(-0.5, 1, 6)
        start = random.uniform(0, 1.4)
        samples = np.linspace(start, start + 0.5, 5001)
        if interpolation == "linear":
            least = np.interp(samples, points, values).min()
        else:
            least = PchipInterpolator(points, values)(samples).min()
        assert is_accepted(Table(points, values, interpolation), start, 0.5) == (least > 0)
        outcomes.add(least > 0)
    assert outcomes == {True, False}


def test_a_table_counts_only_on_its_layer():
    steps = Table([0, 0.1, 0.3], [-1, 1, 0], "step", period=0.7)
    assert is_accepted(steps, 0.1, 0.2)
    assert is_accepted(steps, 7.1, 0.2)
    assert not is_accepted(steps, 7.1, 0.21)
    assert not is_accepted(steps, 7.09, 0.2)
    line = Table([0, 1], [-1, 2], extend=True)
    assert is_accepted(line, 0.34, 5)
    assert not is_accepted(line, "1/3", 5)


def write_problem(folder, keys):
    path = folder / "graded.toml"
    path.write_text(f"left.value = 1\nright.value = 0\n[[layers]]\nthickness = 1\n{keys}\n")
    return path


def test_a_file_states_formulas_and_tables(tmp_path):
    (tmp_path / "c.csv").write_text("depth,c\n0,1\n1,2\n")
    keys = """
        diffusivity = "1 + a*x"
        capacity = { table = "c.csv" }
        velocity = { positions = [0, 1], values = [1, "a"] }
        [parameters]
        a = 5
    """
    problem_file = ProblemFile(write_problem(tmp_path, keys), {"a": "2"})
    expected = Layer(1, "1 + 2*x", capacity=RAMP, velocity=RAMP)
    assert in_numbers(problem_file.problem).layers == (expected,)
    assert tmp_path / "c.csv" in problem_file.inputs


def test_a_table_of_times_is_refused(tmp_path):
    path = write_problem(tmp_path, "diffusivity = { times = [0, 1], values = [1, 2] }")
    with pytest.raises(ProblemError, match=r"layer 1: diffusivity: .*give positions, not times"):
        load(path)
