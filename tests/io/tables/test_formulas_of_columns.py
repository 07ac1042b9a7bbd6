"""Formulas and conditions of columns give what hand arithmetic gives, or a refusal by row."""

import math
from fractions import Fraction

import pytest

from multdiff_sym import ProblemError, Table, load
from multdiff_sym.io.tables.column_formulas import column_condition
from multdiff_sym.io.tables.delimited import sheet_of_text

ROOF = "Time,Air temp,E,lambda\n0,33,1,2\n90,50,0,-4\n100,0.1,3,8\n"
EPW = "LOCATION,X\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
LOGGER = (
    '"Plot Title: A"\n"#","Date Time, GMT+01:00","Temp, °C (S/N: 1)","Stopped (S/N: 1)"\n'
    "1,03/25/21 06:00:00 AM,4.5,\n2,03/25/21 12:00:00 PM,9,\n3,03/25/21 12:10:00 PM,,Logged\n"
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is a gap|more columns than are read)")


@pytest.fixture
def read(tmp_path):
    """Reads text as the table of a face, with further keys."""

    def read(text, keys, name="rows.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        (tmp_path / "p.toml").write_text(
            f'left.value = {{ table = "{name}", {keys} }}\n'
            'layers = [{ thickness = "inf", diffusivity = 1 }]',
            encoding="utf-8",
        )
        return load(tmp_path / "p.toml").left.value

    return read


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("(`Air temp` - 32)/1.8", [Fraction(5, 9), 10, Fraction(-319, 18)]),
        ("column2*3", [99, 150, 0.3]),
        ("E + lambda² + 1e1", [15, 26, 77]),
        ("Max(E, lambda)", [2, 0, 8]),
        ("Piecewise((1/E, E > 0), (-1, True))", [1, -1, Fraction(1, 3)]),
        ("time", [0, 90, 100]),
    ],
)
def test_rational_formulas_are_exact(read, formula, values):
    table = read(ROOF, f'columns = ["Time/60", "{formula}"]')
    assert table == Table([0, 1.5, Fraction(5, 3)], values)


def test_fractions_are_stored_as_their_text_is():
    fractions = [Fraction(n, d) for n in (0, -7, 10**20) for d in (1, 3, 2**40, 5**30, 3**200)]
    points = range(len(fractions))
    assert Table(points, fractions) == Table(points, list(map(str, fractions)))


def test_other_formulas_are_doubles(read):
    table = read(ROOF, 'columns = [1, "sqrt(E)/pi + erf(lambda)"]')
    expected = [math.sqrt(a) / math.pi + math.erf(b) for a, b in [(1, 2), (0, -4), (3, 8)]]
    assert table.values == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("1/E", "row 3: '1/E' divides by zero"),
        ("sqrt(lambda)", "row 3: .* no finite real value"),
        ("log(E)", "row 3: .* no finite real value"),
        ("E*gain", "names the column 'gain', but the header is"),
        ("Air tmp", "names the column 'Air tmp'"),
        ("1/7", "names the column '1/7'"),
        ("column9", "column 9, but there are 4"),
        ("E > 1", "'E > 1' is a condition"),
        ("E.real", "names the column 'real'"),
        ("__import__(E)", "unknown function"),
    ],
)
def test_refusals(read, formula, message):
    with pytest.raises(ProblemError, match=message):
        read(ROOF, f'columns = [1, "{formula}"]')


def test_a_name_comes_before_a_formula(read):
    text = "t,a,b,a/b,a_b\n0,1,2,7,5\n1,3,4,8,6\n"
    assert read(text, 'columns = ["t", "a/b"]') == Table([0, 1], [7, 8])
    with pytest.raises(ProblemError, match="may be a formula or the column 'a_b'"):
        read(text, 'columns = ["t", "a - b"]')


def test_a_header_named_like_a_number_wins_with_a_warning(read):
    with pytest.warns(UserWarning, match="'column2' above column 3"):
        table = read("t,a,column2\n0,1,2\n1,3,4\n", 'columns = [1, "column2"]')
    assert table == Table([0, 1], [2, 4])


def test_a_number_in_quotes_draws_a_warning_if_it_finds_a_row_of_data(read):
    with pytest.warns(UserWarning, match="only numbers in row 2"):
        read(ROOF, 'columns = [1, "2"]')


def test_a_gap_in_any_used_column_is_a_gap(read):
    text = "t,a,b\n0,1,2\n1,,2\n2,1,-999\n3,4,5\n"
    assert read(text, 'columns = ["t", "a + b"], missing = -999') == Table([0, 3], [3, 9])
    with pytest.raises(ProblemError, match=r"row 3.*missing reading"):
        read(text, 'columns = ["t", "a + b"]')


def test_a_formula_may_turn_the_order_round(read):
    assert read("z,u\n0,1\n-2,3\n-5,4\n", 'columns = ["z + 5", "u"]') == Table([0, 3, 5], [4, 3, 1])


def test_a_condition_guards_its_other_parts():
    sheet = sheet_of_text("t,a\n0,1\n1,2\n", "rows.csv")
    condition = column_condition(sheet, "a > 0 and log(a) < 1 and t > 0.1", "where", ["t"])
    numbers = {1: [-1.0, 2.0, 2.0, 3.0, math.nan], "t": [1.0, 0.1, math.inf, 1.0, 1.0]}
    assert condition.values(numbers, range(5)) == [False, False, True, False, None]


@pytest.mark.parametrize(("rule", "value"), [("mean", Fraction(7, 3)), ("first", 1), ("last", 4)])
def test_repeats(read, tmp_path, rule, value):
    expected = Table([0, 1, 2], [0, value, 5])
    rows = "times = [0, 1, 1, 1, 2], values = [0, 1, 2, 4, 5]"
    assert read("t,u\n0,0\n1,1\n1.0,2\n1,4\n2,5\n", f'repeats = "{rule}"') == expected
    (tmp_path / "p.toml").write_text(
        f'left.value = {{ {rows}, repeats = "{rule}" }}\n'
        'layers = [{ thickness = "inf", diffusivity = 1 }]'
    )
    assert load(tmp_path / "p.toml").left.value == expected


def test_repeats_are_refused_by_name_and_do_not_sort(read):
    with pytest.raises(ProblemError, match=r'row 4.*add repeats = "mean"'):
        read("t,u\n0,0\n1,1\n1,2\n", "columns = [1, 2]")
    with pytest.raises(ProblemError, match=r"row 5.*sort the rows"):
        read("t,u\n0,0\n1,1\n2,2\n1,3\n", 'repeats = "mean"')


@pytest.mark.parametrize("text", [LOGGER, LOGGER.replace('"#"', "#")])
@pytest.mark.parametrize("columns", ["", ', columns = ["Date Time", "Temp"]'])
def test_a_logger_with_events(read, text, columns):
    assert read(text, f'time_unit = "h", missing = []{columns}') == Table([0, 6], [4.5, 9])


def test_a_hash_before_a_tab_names_a_column_only_if_one_is_left_over(read):
    counted = "#\tt\tu\tevent\n1\t0\t5\t\n2\t3\t6\t\n3\t4\t7\tstop\n"
    assert read(counted, 'columns = ["t", "u"]') == Table([0, 3, 4], [5, 6, 7])
    commented = "#\tt\tu\n1\t5\t\n2\t6\t\n"
    assert read(commented, 'columns = ["t", "u"]') == Table([1, 2], [5, 6])


def test_empty_last_cells_count_but_shifted_cells_are_refused(read):
    expected = Table([0, 1], [2, 3])
    assert read("t,u,\n0,2,7\n1,3,7\n", 'columns = ["t", "u"]') == expected
    assert read("0,2,\n1,3,event\n", "columns = [1, 2]") == expected
    for shifted in ("t,u,\n0,2,\n1,3,5,\n", "t,u,\n0,2\n1,3,5\n"):
        with pytest.raises(ProblemError, match="row 3 has 3 cells"):
            read(shifted, 'columns = ["t", "u"]')


@pytest.mark.parametrize("year", [2017, 0])
def test_the_years_of_an_epw_file_are_not_checked(read, year):
    text = f"{EPW}{year},2,28,24,60,?,5,1\n{year},2,29,1,60,?,6,2\n"
    assert read(text, 'time_unit = "h"', "a.epw") == Table([0, 1], [5, 6])


@pytest.mark.parametrize(
    ("formula", "values"),
    [("dry_bulb/10", [0.5, 0.7]), ("-column7", [-5, -7]), ("`dry bulb` - `dew point`", [4, 4])],
)
def test_formulas_of_epw_fields(read, formula, values):
    text = EPW + "2017,1,1,1,60,?,5,1\n2017,1,1,2,60,?,99.9,2\n2017,1,1,3,60,?,7,3\n"
    assert read(text, f'time_unit = "h", columns = "{formula}"', "a.epw") == Table([0, 2], values)
