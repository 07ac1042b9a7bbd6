"""Made-up measurements with dates, gaps, formulas and blocks: their points, or a clear refusal."""

from datetime import datetime
from math import inf

import openpyxl
import pytest
import sympy as sp

from multdiff_sym import ProblemError
from multdiff_sym.io.tables.data_file import read_points
from multdiff_sym.io.tables.layout import Layout, Probe

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# The points (t, x, u) at two times and two positions.
BOTH = [(1, 0.25, 5), (1, 0.5, 6), (2, 0.25, 7), (2, 0.5, 8)]
HISTORY = BOTH[1::2]
STEADY = [(inf, x, u) for _, x, u in BOTH]
LONG = "t,x,u\n1,0.25,5\n1,0.5,6\n2,0.25,7\n2,0.5,8\n"
BARE = "1 0.25 5\n1 0.5 6\n2 0.25 7\n2 0.5 8\n"
GNUPLOT = "# t = 1\n0.25 5\n0.5 6\n\n\n# t = 2\n0.25 7\n0.5 8\n"
HYDRUS_BLOCK = """
 Time:    {}.0000

 Node   Depth   Temp   Conc(1..NS) Sorb(1...NS)
         [L]     [C]    [M/L*3]

   1   -0.25   15.00   {}.0   .1E+00  0.0  0.0
   2   -0.50   15.00   {}.0   .1E+00  0.0  0.0
end
"""
HYDRUS = (
    " ******* A column\n Date:  27. 4.    Time:   9:27:48\n Units: L = cm   , T = days\n"
    + HYDRUS_BLOCK.format(1, 5, 6)
    + HYDRUS_BLOCK.format(2, 7, 8)
)
DATED = "stamp,c\n2021-03-25 01:00,6\n2021-03-25 02:00,8\n"
AT_HALF = {"x": "0.5"}
IN_HOURS = {"x": "0.5", "time_unit": "h", "origin": "2021-03-25"}
PARAMETERS = {"parameters": {"L": sp.Integer(1), "c": sp.Integer(3)}}


@pytest.fixture
def points_of(tmp_path):
    def points_of(content, **options):
        (tmp_path / "r.csv").write_text(content)
        return read_points(tmp_path / "r.csv", Layout(**options))

    return points_of


def triples(points):
    return sorted(zip(points.t, points.x, points.values, strict=True))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (DATED, IN_HOURS, HISTORY),
        (DATED, {**IN_HOURS, "default_origin": "2020-01-01"}, HISTORY),
        (DATED, {**AT_HALF, "time_unit": "h", "default_origin": "2021-03-25"}, HISTORY),
        (DATED, {**AT_HALF, "time_unit": "min"}, [(0, 0.5, 6), (60, 0.5, 8)]),
        (DATED, {**AT_HALF, "time_unit": "h", "t": "stamp + 1"}, HISTORY),
        ("t,c\n1,6\n2,8\n", {**AT_HALF, "default_origin": "2021-03-25"}, HISTORY),
        ("Date;Time;c\n25.03.2021;01:00;6,0\n25.03.2021;02:00;8,0\n", IN_HOURS, HISTORY),
        ("Tag;Zeit;c\n25.03.2021;01:00;6,0\n25.03.2021;02:00;8,0\n", IN_HOURS, HISTORY),
        ("2021-03-25 01:00 6\n2021-03-25 02:00 8\n", IN_HOURS, HISTORY),
        ("60 6\n120 8\n", {**AT_HALF, "t": "column1/60"}, HISTORY),
        (BARE, {"t": "column1", "x": "column2", "values": "column3"}, BOTH),
        ("t,Depth,F\n1,-0.5,42.8\n2,-0.5,46.4\n", {"x": "-Depth", "u": "(F - 32)/1.8"}, HISTORY),
        ("t,c\n1,6\n2,8\n", {"x": "L/2", "values": "c", **PARAMETERS}, HISTORY),
        ("t,c\n1,6\n2,8\n", {"x": "1/2"}, HISTORY),
        ("t,a,b\n1,7,1\n2,9,1\n", {"probes": [Probe("a - b", 0.5)]}, HISTORY),
        (LONG, {"where": "x > 0.3"}, HISTORY),
        (LONG, {"where": "t > 1 and u < 8"}, [BOTH[2]]),
        ("t,a\n0,0\n1,2\n2,3\n", {**AT_HALF, "values": "6/a", "where": "t > 1"}, [(2, 0.5, 2)]),
        (LONG, {"t": "inf"}, sorted(STEADY)),
        (LONG, {"t": "inf", "where": "t > 1"}, STEADY[2:]),
        ("x,t=1,t=2\n0.25,5,7\n0.5,6,8\n", {"t": "inf"}, sorted(STEADY)),
        (GNUPLOT, {}, BOTH),
        (GNUPLOT, {"t": "2"}, BOTH[2:]),
        (GNUPLOT, {"t": "inf"}, sorted(STEADY)),
        (GNUPLOT, {"where": "t < 2"}, BOTH[:2]),
        (GNUPLOT.replace("t = 1", "t = 60 s").replace("t = 2", "t = 120 s"), {"t": "t/60"}, BOTH),
        ("# t = 2\n0.25 7\n0.5 8\n", {}, BOTH[2:]),
        ("# x u\n" + GNUPLOT.replace("# t", "# step 4, t"), {}, BOTH),
        (GNUPLOT.replace("t = 2", "t = 2 s, dt = 0.1 s"), {}, BOTH),
        ("x,u\nTime: 1\n0.25,5\n0.5,6\nTime: 2\n0.25,7\n0.5,8\n", {}, BOTH),
        ("t=1,0;\nx;u\n0,25;5\n0,5;6\nt=2,0;\nx;u\n0,25;7\n0,5;8\n", {}, BOTH),
        (HYDRUS, {"x": "-Depth", "values": "Conc"}, BOTH),
        ("# t = 0\n" + LONG, {}, BOTH),
        ("# t = 0\n1 6\n2 8\n", AT_HALF, HISTORY),
        (BARE, {"x": "2.0", "t": "column1", "u": "3", "where": "t > 1"}, [(2, 2, 7), (2, 2, 8)]),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_points(points_of, content, options, expected):
    assert triples(points_of(content, **options)) == expected


def test_a_workbook_with_dates(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("log")
    for row in [["when", "c"], [datetime(2021, 3, 25, 1), 6], [datetime(2021, 3, 25, 2), 8]]:
        sheet.append(row)
    book.save(tmp_path / "r.xlsx")
    assert triples(read_points(tmp_path / "r.xlsx", Layout(sheet="log", **IN_HOURS))) == HISTORY


def test_a_gap_drops_only_its_own_reading(points_of):
    content = "stamp,a,b\n2021-03-25 00:00,,-999\n2021-03-25 01:00,5,NaN\n2021-03-25 02:00,7,8\n"
    probes = [Probe("a", 0.25), Probe("b", 0.5)]
    with pytest.warns(UserWarning, match="missing .left out"):
        points = points_of(content, probes=probes, missing=["-999"], time_unit="h")
    assert triples(points) == [BOTH[0], *BOTH[2:]]
    assert points.rows == [3, 4, 4]
    assert str(points.refusal("u", 2, "is wrong")) == "row 4, column 'b': '8' is wrong"


@pytest.mark.parametrize(
    ("sigma", "expected"), [("err", [1, 2]), ("err/2", [0.5, 1]), ("0.5", [0.5, 0.5])]
)
def test_sigma(points_of, sigma, expected):
    points = points_of("t,u,err\n1,6,1\n2,8,2\n", x="0.5", sigma=sigma)
    assert points.sigma.tolist() == expected


def test_parameters_are_reported_so_that_a_fit_can_move_or_refuse_them(points_of):
    points = points_of("t,u\n4,6\n5,8\n", t="t - c", x="L/2", **PARAMETERS)
    assert triples(points) == HISTORY
    assert str(points.formulas[0.5]) == "L/2"
    assert points.fixed_parameters == {"c"}


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (BARE, {"x": "2", "u": "3"}, "--x 2 is taken as the position 2; write column2"),
        (BARE, {"t": "1", "u": "3"}, "--t 1 is taken as the time 1; write column1"),
        ("t,pos,c\n1,0.25,5\n", {"x": "2", "u": "c"}, "column2"),
        ("hours,x,c\n1,0.25,5\n", {"t": "1", "u": "c"}, "column1"),
        ("t,u,err\n1,6,1\n", {**AT_HALF, "sigma": "3"}, "column3"),
        ("t,u,L\n1,6,2\n", {"x": "L", **PARAMETERS}, "also a parameter"),
        ("# t = 0\nhours,x,u\n1,0.25,5\n", {}, "taken for all rows"),
        ("# t = 0\n" + BARE, {"u": "3"}, "column 1 is taken for the times"),
        ("t,u\n1,6\n2,-9999\n", AT_HALF, "looks like the mark of a gap"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_could_be_meant_otherwise_draws_a_warning(points_of, content, options, words):
    with pytest.warns(UserWarning) as warnings:
        points_of(content, **options)
    assert any(words in str(warning.message) for warning in warnings)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (DATED, AT_HALF, "--time-unit h"),
        (LONG, {"time_unit": "h"}, "is a number, not a date"),
        ("t,u\n1,6\n2,NaN\n", AT_HALF, "row 3, column 'u': 'NaN' .* --missing"),
        (LONG, {"where": "t > 5"}, "no reading meets"),
        (LONG, {"sigma": "u - 5"}, "row 2, u - 5: '0' is no standard deviation"),
        (LONG, {"values": "u", "u": "u"}, "only one"),
        (GNUPLOT, {"t": "3"}, "the time of no block"),
        (GNUPLOT.replace("t = 2", "t = end"), {}, "row 6, .* 'end' is not a number"),
        (GNUPLOT.replace("t = 1", "t = 1 s").replace("t = 2", "t = 2 h"), {}, "several units"),
        (GNUPLOT.replace("t = 2", "t = 2, dt = 1 at last"), {}, "row 6, the time of the block"),
        ("0.1 4\n" + GNUPLOT, {}, "row 1 has no time"),
        ("t=1\nx,u\n0.25,5\nt=2\nu,x\n7,0.25\n", {}, "row 5"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals(points_of, content, options, words):
    with pytest.raises(ProblemError, match=words):
        points_of(content, **options)
