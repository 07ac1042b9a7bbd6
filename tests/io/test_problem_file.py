"""Problem files: every key, exact numbers, files as people save them, and refusals."""

from fractions import Fraction

import mpmath
import pytest
import sympy as sp

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Table,
)
from multdiff_sym.io import ranges
from multdiff_sym.io.problem_file import ProblemFile, load

CLEAN = """title = "Café wall"
[left]
value = -1.5
[right]
inflow = 0
[[layers]]
thickness = 0.5
diffusivity = 1
[[layers]]
thickness = 0.25
diffusivity = 0.1
[output]
times = [1]
"""
EXPECTED = Problem(
    [Layer(0.5, 1), Layer(0.25, 0.1)], left=Dirichlet(-1.5), right=Inflow(0), title="Café wall"
)


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "p.toml").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / "p.toml"

    return saved


def test_every_key(saved, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "start.csv").write_text("depth,u\n2,5\n3,6\n")
    content = """
        format = 1
        geometry = "sphere"
        start = 2
        left.transfer = 3
        left.ambient = { times = [0, 1], values = [1, 2], interpolation = "step", period = 4 }
        right = { a = 1, b = "1/3", g = "2^-t" }
        [[layers]]
        thickness = 1
        diffusivity = 2
        conductivity = 3
        initial = { table = 'data\\start.csv', interpolation = "pchip" }
        decay = -4
        source = "x*t"
        [[layers]]
        thickness = "2*pi"
        diffusivity = 0.10000000000000000001
        source = { times = [2024-01-01, 2024-01-01T00:30:00], values = [1, 2], time_unit = "min" }
        [[interfaces]]
        partition = 5
        transfer = 6
    """
    assert load(str(saved(content))) == Problem(
        [
            Layer(1, 2, 3, Table([2, 3], [5, 6], "pchip"), -4, "x*t"),
            Layer(2 * sp.pi, Fraction(10**19 + 1, 10**20), source=Table([0, 30], [1, 2])),
        ],
        interfaces=[Interface(5, 6)],
        left=Convective(3, Table([0, 1], [1, 2], "step", 4)),
        right=Robin(1, Fraction(1, 3), "2**(-t)"),
        geometry="sphere",
        start=2,
    )


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace("thickness", "Thickness").replace("[left]", "[LEFT]"),
        CLEAN.replace("0.5", '"0.5"').replace("-1.5", '"−1.5"'),
        CLEAN.replace("-", "−").replace(" = ", "\u00a0=\u00a0"),
        CLEAN.replace('"Café wall"', "“Café wall”"),
        CLEAN.replace("0.5", ".5").replace("= 1\n", "= 1.\n"),
        'geometry = "Slab"\n' + CLEAN,
        f"```toml\n{CLEAN}```",
        CLEAN.partition("[output]")[0],
        CLEAN.replace("times", "nonsense"),
    ],
)
def test_spellings_of_one_problem(saved, content):
    assert load(saved(content)) == EXPECTED


def test_titles_in_other_code_pages(saved):
    japanese = CLEAN.replace("Café wall", "表のデータ").encode("cp932")
    assert load(saved(japanese)).title == "表のデータ"
    russian = CLEAN.replace("Café wall", "Стена").encode("cp1251")
    with pytest.warns(UserWarning, match="save it as UTF-8"):
        assert load(saved(russian)).layers == EXPECTED.layers


@pytest.mark.slow
def test_too_many_layers(saved):
    with pytest.raises(ProblemError, match="may have 1,000,000 layers"):
        load(saved("[[layers]]\n" * 1_000_001))


def test_correcting_the_syntax_leaves_text_alone(saved):
    content = CLEAN.replace("-", "−").replace("Café wall", "No. 5. – .5")
    assert load(saved(content)).title == "No. 5. – .5"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "diffusivity = 0.1",
            "diffusivity = -0.1",
            "layer 2: diffusivity must be positive, got -0.1",
        ),
        ("0.5", "0", "layer 1: thickness must be positive"),
        ("0.5", "nan", "layer 1: thickness: a number must be finite"),
        ("0.5", "1e-400", "outside 1e-300 to 1e300"),
        ("0.5", "1e99999999999999999999", "outside 1e-300 to 1e300"),
        pytest.param("0.5", "9" * 5000, "thousands of digits", id="long"),
        pytest.param("0.5", "[" * 5000, "nested too deeply", id="deep"),
        ("0.5", "true", "layer 1: thickness: expected a real number"),
        ("0.5", "0,5", "line 7: 'thickness = 0,5' is not valid TOML; write a number as 1234.5"),
        ("0.5", "0.5 mm", "without its unit"),
        ("-1.5", "sin(t)", "formula in quotes"),
        ("thickness = 0.5\n", "", "layer 1: thickness is missing"),
        (
            "thickness = 0.5",
            "thicknes = 0.5",
            "layer 1: unknown key 'thicknes'; did you mean 'thickness'?",
        ),
        ("thickness = 0.5", "thickness = 0.5\nThickness = 1", "thickness is given twice"),
        (
            "thickness = 0.5",
            "thickness = 0.5\nthickness = 1",
            "line 8: 'thickness = 1' is not valid TOML; it is given",
        ),
        ("inflow = 0", "flux = 0", "right: unknown key 'flux'; did you mean 'inflow'?"),
        ("inflow = 0", "inflow = 0\nstart = 1", "move it to the top"),
        ("inflow = 0", "inflow = 0\nvalue = 1", "right: value and inflow are two conditions"),
        ("inflow = 0", "transfer = 1", "right: ambient is missing"),
        ("inflow = 0", "", "right: the face needs a condition"),
        ("[output]", "[[interfaces]]\n[[interfaces]]\n[output]", "got 2 for 2 layers"),
        ("-1.5", '"2t"', "left: value: a product needs a '*': write 2*t"),
        ("-1.5", '"x"', "left: value: x cannot appear here"),
        ("-1.5", '"k*t"', "unknown name 'k'"),
        ("-1.5", '{ table = "gone.csv" }', "gone.csv: no such file"),
        ("-1.5", "{ times = [0, 1] }", "left: value: values is missing"),
        ("-1.5", '{ times = [0, 1], table = "a.csv" }', "both inline and as a file"),
        ("-1.5", "{ times = [0, 2, 1], values = [1, 2, 3] }", "row 3"),
        ("-1.5", "{ times = [0, 1], values = [1.5, true] }", "row 2"),
        ("title", "format = 2\nfuture = 1\ntitle", "upgrade"),
        ("[output]\ntimes = [1]", "", "output: the section is missing"),
        ("[1]", "[]", "times: the list is empty"),
        ("[1]", "[1, -2]", "output: times: -2 is negative"),
        ("[1]", "[1]\npositions = [0]\npoints_per_layer = 3", "remove one"),
        ("[1]", "[1]\npoints_per_layer = 2.5", "whole number"),
        ("[1]", '{ from = 0, to = 1, count = 3, spacing = "log" }', "a log range cannot include 0"),
        ("[1]", "{ from = 0, to = 1, count = 10_000_000 }", "limit of 20,000,000 rows"),
        ("0.25", '"inf"', "right: an infinite layer has no far face"),
    ],
)
def test_refusals_name_the_file_place_and_cure(saved, old, new, words):
    path = saved(CLEAN.replace(old, new))
    with pytest.raises(ProblemError) as refusal:
        ProblemFile(path).output()
    assert str(refusal.value).startswith(f"{path}: ") and words in str(refusal.value)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("{ from = 0.1, to = 0.7, count = 7 }", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        ('{ From = 0, To = 1, Count = "4" }', [0, sp.Rational(1, 3), sp.Rational(2, 3), 1]),
        ('{ from = 0, to = "2*pi", count = 3.0 }', [0, sp.pi, 2 * sp.pi]),
        ('{ from = 1e-3, to = 10, count = 5, spacing = "log" }', [0.001, 0.01, 0.1, 1, 10]),
        ('[0.1, "1/3"]', [0.1, sp.Rational(1, 3)]),
        ("5", [5]),
    ],
)
def test_times_are_exact(saved, written, expected):
    output = ProblemFile(saved(CLEAN.replace("[1]", written))).output()
    assert output.times.tolist() == expected and output.points_per_layer == 21


@pytest.mark.parametrize(
    "written",
    [
        "{ from = 0.1, to = 0.7, count = 61 }",
        "{ from = 1e-20, to = 3e-20, count = 11 }",
        "{ from = 99999999.999, to = 99999999, count = 10 }",
    ],
)
def test_a_range_in_doubles_equals_the_range_in_sympy(saved, monkeypatch, written):
    source = ProblemFile(saved(CLEAN.replace("[1]", written)))
    quick = source.output().times
    monkeypatch.setattr(ranges, "_short_decimal_points", lambda *_: None)
    assert quick.tolist() == source.output().times.tolist()


def test_a_log_range_has_the_digits_of_the_answer(saved):
    path = saved(CLEAN.replace("[1]", '{ from = 1, to = 3, count = 8, spacing = "log" }'))
    times = ProblemFile(path).output(100).times
    with mpmath.workdps(150):
        assert abs(mpmath.mpf(times[5].p) / times[5].q - mpmath.root(3**5, 7)) < 1e-120


def test_inline_times_of_day(saved):
    daily = '{ times = [00:00:00, "06:30"], values = [1, 2], time_unit = "h", period = 24 }'
    assert load(saved(CLEAN.replace("-1.5", daily))).left.value == Table(
        [0, 6.5], [1, 2], period=24
    )
    with pytest.raises(ProblemError, match=r"'noon' is not a time of day; write it as 14:30[^#]*$"):
        load(saved(CLEAN.replace("-1.5", daily.replace("06:30", "noon"))))


@pytest.mark.parametrize(
    ("formula", "hint"),
    [
        ("1/2t", "write /(2*t) if all of it is the divisor, or /2*t if only 2 is"),
        ("E^-2t", "write ^-(2*t) if all of it is the exponent, or ^-2*t if only 2 is"),
    ],
)
def test_a_missing_star_after_a_divisor_or_exponent_gets_both_readings(formula, hint):
    with pytest.raises(ProblemError) as refusal:
        Dirichlet(formula)
    assert hint in str(refusal.value)
