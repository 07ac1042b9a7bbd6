"""[[readings]], and the summary, picture and stored result of `compare` and `fit`.

The data come from the closed form u = erfc(x/(2√(Dt))) for a half-space whose face is held at 1.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from command_line import printed, refusal
from matplotlib.figure import Figure
from scipy.special import erfc

from multdiff_sym import ProblemError, fit, load, load_readings

BODY = 'layers = [{ thickness = "inf", diffusivity = "D" }]\n'
HALF_SPACE = "parameters = { D = 0.01 }\nleft = { value = 1 }\n" + BODY
TIMES = np.arange(1.0, 9)


def exact(x, t, diffusivity=0.01):
    return erfc(x / (2 * np.sqrt(diffusivity * t)))


def write_columns(name, **columns):
    table = np.column_stack([each.ravel() for each in np.broadcast_arrays(*columns.values())])
    np.savetxt(name, table, delimiter=",", header=",".join(columns), comments="")


def write_problem(*blocks, problem=HALF_SPACE):
    text = problem + "".join(f"[[readings]]\n{block}\n" for block in blocks)
    Path("p.toml").write_text(text, encoding="utf-8")


def with_parameters(text):
    return HALF_SPACE.replace("D = 0.01", text)


@pytest.fixture
def two_experiments(run):
    """D = 0.01·k, with k = 1 and then 4. The second detector has the baseline 0.5."""
    write_columns("a.csv", minutes=60 * TIMES, c=exact(0.1, TIMES))
    write_columns("b.csv", t=TIMES, c=0.5 + exact(0.2, TIMES, 0.04))
    write_problem(
        'table = "a.csv"\nt = "minutes/60"\nx = 0.1\nvalues = "c"\nsigma = 0.01',
        'table = "b.csv"\nx = "2*L"\nquantity = "b + u"\nsigma = 0.01\nset = { k = "2*n" }',
        problem=with_parameters('D0 = 0.02, D = "D0*k", k = 1, n = 2, b = 0.1, L = 0.1'),
    )


@pytest.mark.slow
def test_a_fit_from_the_problem_file_alone_is_stored(run, two_experiments):
    assert "b.csv" in printed(run("fit p.toml --vary D0,b --output fit.json"))
    stored = json.loads(Path("fit.json").read_text())
    assert (stored["format"], stored["readings"]) == (1, 16)
    assert stored["values"] == pytest.approx({"D0": 0.01, "b": 0.5}, rel=1e-6)
    in_python = fit(load("p.toml"), ["D0", "b"], readings=load_readings("p.toml"))
    assert stored["errors"] == in_python.errors
    assert stored["correlations"]["D0"]["b"] == in_python.correlation[0, 1]


@pytest.mark.slow
def test_what_is_not_determined_is_stored_as_null(run):
    write_columns("a.csv", t=TIMES, u=exact(0.1, TIMES))
    write_problem('table = "a.csv"\nx = 0.1', problem=with_parameters('D = "a*b", a = 1, b = 0.02'))
    assert run("fit p.toml --vary a,b --output fit.json").status == 1
    stored = json.loads(Path("fit.json").read_text())
    assert stored["values"] == stored["errors"] == {"a": None, "b": None}


def test_compare_gives_each_block_its_own_experiment(run, two_experiments):
    report = printed(run("compare p.toml --set D0=0.01 --set b=0.5 --tolerance 1e-9"))
    assert "order" not in report
    outcome = run("compare p.toml --set D0=0.01 --set b=0.5 --set k=1 --tolerance 1e-9")
    assert outcome.status == 0
    assert "readings 2 keeps its own value of k" in outcome.err


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        ('x = 0.3\nvalues = "c"', "--x 0.1"),
        ('x = 0.1\nvalues = "other"', "--u c"),
        ('x = 0.1\nvalues = "c"\nquantity = "flux"', "--quantity u"),
        ('x = 0.3\nvalues = "other"', "--probe c=0.1"),
        ("probe = { other = 0.3 }", "--x 0.1 --values c"),
        ('probe = { c = "10*D" }', ""),
    ],
)
def test_an_option_replaces_the_key(run, keys, options):
    write_columns("a.csv", t=TIMES, c=exact(0.1, TIMES), other=7)
    write_problem(f'table = "a.csv"\n{keys}')
    printed(run(f"compare p.toml --tolerance 1e-9 {options}"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("x = 1", "table is missing"),
        ("table = 3", "table must name a file"),
        ('table = "a.csv"\nvalue = 2', "did you mean 'values'"),
        ('table = "a.csv"\nx = [1, 2]', "x must be a number"),
        ('table = "a.csv"\nwhere = true', "where must be a condition"),
        ('table = "a.csv"\nset = { Q = 1 }', "set: unknown parameter 'Q'"),
        ('table = "a.csv"\ntime_unit = "week"', "unknown time_unit"),
        ('table = "a.csv"\nprobe = { c = 1 }\nx = 1', "leave out x and values"),
        ('table = "a.csv"\nx = 1\nquantity = "u + e0"', "unknown name 'e0'"),
        ('table = "a.csv"\nx = 1\nvalues = "d"', "a.csv: the key values"),
        ('table = "absent.csv"', "absent.csv"),
    ],
)
def test_a_refusal_names_the_block_and_the_key(run, keys, message):
    write_columns("a.csv", t=TIMES, c=exact(0.1, TIMES))
    write_problem('table = "a.csv"\nx = 0.1', keys)
    text = refusal(run("fit p.toml --vary D"))
    assert "p.toml: readings 2: " in text
    assert message in text


def test_a_bad_point_in_one_of_several_sets_is_named_by_its_row(run):
    write_columns("a.csv", t=TIMES, x=0.1, u=0.5)
    write_columns("b.csv", t=1, x=[0.1, -0.1], u=0.5)
    write_problem('table = "a.csv"', 'table = "b.csv"')
    assert "readings 2: b.csv: row 3" in refusal(run("fit p.toml --vary D"))


def test_a_parameter_in_a_formula_of_columns_cannot_be_varied(run):
    write_columns("a.csv", t=TIMES, c=exact(0.1, TIMES))
    write_problem('table = "a.csv"\nx = 0.1\nvalues = "c + D"')
    with pytest.raises(ProblemError, match="D cannot be varied, as it went into a formula"):
        fit(load("p.toml"), ["D"], readings=load_readings("p.toml"))


@pytest.mark.slow
def test_other_commands_need_no_file_of_readings(run, two_experiments):
    Path("a.csv").unlink()
    Path("page.md").write_text("an earlier page")
    assert printed(run("ask p.toml --time-to 0.5 --x 0.1"))
    printed(run("derive p.toml --output page.md"))


def test_a_parameter_that_only_an_option_uses_is_not_unused(run):
    write_columns("a.csv", t=TIMES, c=2 * exact(0.1, TIMES))
    write_problem(problem=with_parameters("D = 0.01, gain = 2"))
    printed(run("compare p.toml a.csv --x 0.1 --quantity gain*u --tolerance 1e-9"))
    assert "nothing uses gain" in run("compare p.toml a.csv --x 0.1").err


def test_without_data_the_cure_is_named(run):
    write_problem()
    assert "add [[readings]]" in refusal(run("compare p.toml"))
    with pytest.raises(ProblemError, match="there are no readings"):
        load_readings("p.toml")


def test_a_file_of_readings_is_never_overwritten(run):
    Path("a.json").write_text("1,0.5\n")
    Path("old.json").write_text("kept")
    write_problem('table = "absent.csv"', 'table = "a.json"')
    assert "is an input" in refusal(run("fit p.toml --vary D --output a.json"))
    assert "cannot tell the format" in refusal(run("fit p.toml --vary D --output fit.txt"))
    assert "absent.csv" in refusal(run("fit p.toml --vary D --output old.json"))
    assert Path("old.json").read_text() == "kept"


@pytest.mark.parametrize(
    ("first_row", "origin"),
    [("02/03/2024 00:00", ""), ("01/03/2024 05:00", ', origin = "2024-03-02"')],
)
def test_dates_count_from_the_origin_of_the_problems_table(run, first_row, origin):
    Path("face.csv").write_text(f"date,u\n{first_row},1\n20/03/2024 00:00,1\n")
    Path("a.csv").write_text(f"date,u\n2024-03-02 04:00,{exact(0.1, 4)}\n")
    face = f'value = {{ table = "face.csv", time_unit = "h"{origin} }}'
    problem = HALF_SPACE.replace("value = 1", face)
    write_problem('table = "a.csv"\nt = "date"\nx = 0.1\ntime_unit = "h"', problem=problem)
    assert load_readings("p.toml")[0].t.tolist() == [4]
    printed(run("compare p.toml a.csv --t date --x 0.1 --time-unit h --tolerance 1e-9"))


def test_tables_of_different_origins_draw_a_warning(run):
    Path("a.csv").write_text("date,u\n2024-03-02 04:00,0\n2024-03-02 06:00,1\n")
    table = '{{ times = ["2024-03-0{}", "2024-03-20"], values = [1, 1], time_unit = "h" }}'
    faces = f"left.value = {table.format(1)}\nright.value = {table.format(2)}\n"
    problem = faces + "layers = [{ thickness = 1, diffusivity = 1 }]\n"
    write_problem('table = "a.csv"\nt = "date"\nx = 0.1\ntime_unit = "h"', problem=problem)
    with pytest.warns(UserWarning, match="share no date for t = 0"):
        assert load_readings("p.toml")[0].t.tolist() == [0, 2]


def test_a_stationary_run_with_the_opposite_flux(run):
    # Through the film, with L = 5, D = 1 and c = 1 at its face, the steady flux is 1/5.
    write_columns("a.csv", x=[1, 2, 3], q=-0.2)
    settings = "--set L=5 --set D=1 --set c=1"
    printed(run(f"compare film.toml a.csv {settings} --t inf --quantity=-flux --tolerance 1e-12"))


@pytest.fixture
def two_meshes(run):
    """Results at 100 times that are off by h²·t/100 at x = 0.5, and by less elsewhere."""
    write_problem(problem='units = { x = "m", t = "h", u = "K" }\n' + HALF_SPACE)
    t = np.arange(1.0, 101)[:, None]
    for name, cells in (("coarse.csv", 10), ("fine.csv", 20)):
        x = np.linspace(0, 1, cells + 1)
        write_columns(name, t=t, x=x, u=exact(x, t) + np.sin(np.pi * x) * t / 100 / cells**2)


@pytest.mark.parametrize("width", [80, 24])
def test_a_terminal_gets_a_summary(run, two_meshes, monkeypatch, width):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    text = printed(run("compare p.toml coarse.csv fine.csv --quantity u"))
    assert max(map(len, text.splitlines())) <= width
    assert width < 80 or len(text.splitlines()) == 13
    words = " ".join(text.replace("error:", "error").split())
    assert "coarse.csv: 1,100 points at 100 times largest error 1.000e-02 K" in words
    assert "2.500e-03 of the largest value, 1 K" in words
    assert "x = 0.5 m in layer 1, t = 100 h" in words
    assert "order 2.00 (largest)" in words


@pytest.mark.slow
def test_the_picture_shows_a_few_profiles_and_every_error(run, two_meshes, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    printed(run("compare p.toml coarse.csv fine.csv --plot errors.png"))
    ax, strip = figures[0].axes
    assert (strip.get_xlabel(), ax.get_ylabel()) == ("x (m)", "u (K)")
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend[:4] == ["reference", "coarse.csv", "fine.csv", "t = 1 h"]
    assert legend[-2:] == ["t = 100 h", "other times"]
    x, reference = ax.lines[0].get_data()
    assert len(x) > 100
    assert reference == pytest.approx(exact(x, 1), abs=1e-9)
    # The line at zero has two points.
    assert sum(len(line.get_xdata()) for line in strip.lines) == 1100 + 2100 + 2
