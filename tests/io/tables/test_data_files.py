"""Made-up results in the layouts of numerical codes: their points, or a refusal with a cure."""

import shlex
from math import erfc, pi, sqrt

import pytest

from multdiff_sym import ProblemError
from multdiff_sym.cli import main
from multdiff_sym.io.tables.data_file import read_points
from multdiff_sym.io.tables.layout import Layout, Probe

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
# The points (t, x, u) at two times and two positions.
BOTH = [(1, 0.25, 5), (1, 0.5, 6), (2, 0.25, 7), (2, 0.5, 8)]
PROFILE = BOTH[2:]
HISTORY = BOTH[1::2]
COMSOL = """% Model:              wall.mph
% Nodes:              2
% Description:        T
% Length unit:        m
"""
COMSOL_CSV = (
    '% Model,wall.mph\n% Date,"Jan 5 2024, 10:12"\n% Nodes,2\n% Description,T\n% Length unit,m\n'
)
TWO_FIELDS = (
    "% X,T (K) @ t=1,c (mol/m^3) @ t=1,T (K) @ t=2,c (mol/m^3) @ t=2\n0.25,5,0,7,0\n0.5,6,0,8,0\n"
)
FDS = """s,C,C,kW/m2
Time,"near","far","q"
 1.0E+000, 5.0E+000, 6.0E+000, 0.0E+000
 2.0E+000, 7.0E+000, 8.0E+000, 0
"""
FESTIM = "x,t=1.00e+00s,t=2.00e+00s\n2.5e-01,5,7\n5.0e-01,6,8\n"


def probes(near, far):
    return {"probes": [Probe(near, 0.25), Probe(far, 0.5)]}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "r.csv").write_text(content)
        points = read_points(tmp_path / "r.csv", Layout(**options))
        return sorted(zip(points.t, points.x, points.values, strict=True))

    return read


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("t,x,T\n2,0.25,7\n2,0.5,8\n", {}, PROFILE),
        ("Time (s),depth,T\n2,0.25,7\n2,0.5,8\n", {}, PROFILE),
        ("T,X,U\n2,0.25,7\n2,0.5,8\n", {}, PROFILE),
        ("t,x,y\n2,0.25,7\n2,0.5,8\n", {}, PROFILE),
        (",t,z,c\n0,2,0.25,7\n1,2,0.5,8\n", {}, PROFILE),
        ("days,s,p,c\n2,0.25,0,7\n2,0.5,0,8\n", {"t": "days", "x": "s", "u": "c"}, PROFILE),
        ("t,x,u,flux\n2,0.25,0,7\n2,0.5,0,8\n", {"quantity": "flux"}, PROFILE),
        ("x,T\n0.25,7\n0.5,8\n", {"t": "2"}, PROFILE),
        ("0.25 7\n0.5 8\n", {"t": "2"}, PROFILE),
        ("1 6\n2 8\n", {"x": "0.5"}, HISTORY),
        ("1 5 6\n2 7 8\n", probes("2", "3"), BOTH),
        ("time,25,50\n1,5,6\n2,7,8\n", probes("25", "50"), BOTH),
        ("hours,a,b\n1,5,6\n2,7,8\n", probes("a", "b"), BOTH),
        ("a,b,time\n5,6,1\n7,8,2\n", probes("a", "b"), BOTH),
        ("conc,id,x,y,z\n7,0,0.25,0,0\n8,0.25,0.5,0,0\n", {"t": "2"}, PROFILE),
        ("id,temp,x,y,z\n0,7,0,0.25,0\n1,8,0,0.5,0\n", {"t": "2", "x": "y"}, PROFILE),
        (FDS, probes("near", "far"), BOTH),
        (FDS, {"x": "0.5", "u": "far"}, HISTORY),
        (FESTIM, {}, BOTH),
        (FESTIM.upper(), {}, BOTH),
        ("t,x,T,note\n2,0.25,7,ok\n2,0.5,8\n", {}, PROFILE),
        (FESTIM, {"t": "2"}, PROFILE),
        (FESTIM, {"t": "2", "u": "t=2.00e+00s"}, PROFILE),
        ("x,t=steady\n0.25,7\n0.5,8\n", {"t": "2"}, PROFILE),
        ("t(s),solute value at [0.5] (H m-3)\n1,6\n2,8\n", {"x": "0.5"}, HISTORY),
        (
            "t(s),Flux surface 1: H,Flux surface 2: H\n1,5,6\n2,7,8\n",
            probes("flux surface 1: H", "3"),
            BOTH,
        ),
        (
            COMSOL
            + "% X          T (K) @ t=1  T (K) @ t=2\n0.25         5            7\n0.5  6  8\n",
            {},
            BOTH,
        ),
        (COMSOL + "% R  ht.Tvar (K) @ t=1 ht.Tvar (K) @ t=2\n0.25 5 7\n0.5 6 8\n", {}, BOTH),
        (
            COMSOL
            + "% Arc length    T (K) @ 1: t=1 s, k=3   T (K) @ 2: t=2 s, k=3\n0.25 5 7\n0.5 6 8\n",
            {},
            BOTH,
        ),
        (
            COMSOL + "% x          T\n0.25         7\n0.5          8\n",
            {"t": "2", "u": "T"},
            PROFILE,
        ),
        (COMSOL + "0.25         7\n0.5          8\n", {"t": "2"}, PROFILE),
        (COMSOL_CSV + TWO_FIELDS, {"u": "T"}, BOTH),
        (COMSOL_CSV + "% X,Y,T (K) @ t=1,T (K) @ t=2\n0.5,0,6,8\n", {}, HISTORY),
        (COMSOL_CSV + '% Time (s),"T (K), Point: 2"\n1,6\n2,8\n', {"x": "0.5"}, HISTORY),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_layouts(read, content, options, expected):
    assert read(content, **options) == expected


def test_a_line_along_another_axis_draws_a_warning(read):
    with pytest.warns(UserWarning, match="has one 'x' while 'y' varies; check --x"):
        read("id,u,x,y,z\n0,7,0,0.25,0\n1,8,0,0.5,0\n", t="2")


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("x,T,q\n0.25,7,1\n", {}, "the one time, with --t"),
        ("id,u,x,y,z\n0,7,0.25,0,0\n", {}, "the one time, with --t"),
        (FDS, {}, "--probe COLUMN=X"),
        (FDS, {"x": "0.5"}, "could be 'near, far, q'; name their column with --u"),
        (
            FDS,
            probes("near", "back"),
            "--probe names the column 'back', but the header is 'Time, near, far, q'",
        ),
        (FDS, probes("near", "near"), "named twice"),
        (FDS, {"u": "q", **probes("near", "far")}, "leave out --x and --u"),
        ("t,x,u\n1,0,5\n2,0,6\n", {"t": "2"}, "--t 2 is for the whole file, but 't' varies"),
        (FDS, probes("near", "9"), "--probe asks for column 9, but there are 4"),
        ("0.25 7\n0.5 8\n", {}, "with --t or --x"),
        ("x,T=300,T=400\n0,1,2\n", {}, "with --t"),
        ("id,t,x,u\n1,1,0,5\n2,1,1,6\nTotal,2,1,11\n", {}, "row 4: 'Total' is no reading"),
        (TWO_FIELDS, {}, "choose one with --u"),
        (FESTIM, {"t": "3"}, "the time of no column"),
        ("x,t=1.00e+00s,t=1.00e+00s\n0,1,2\n", {}, "more digits"),
        ("x,t=30 s,t=1 h\n0,1,2\n", {}, "several units"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals_name_the_option(read, content, options, words):
    with pytest.raises(ProblemError) as refusal:
        read(content, **options)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--probe u(x=1)=1", 0, ""),
        ("--probe u(x=1)=1.1", 1, "at t = 1, x = 1.1 is above"),
        ("--probe q=0 --quantity flux", 0, ""),
        ("--x 0 --u total --quantity passed", 0, ""),
        ("--u total --quantity amount", 0, ""),
        ("--u q --quantity amount", 1, "at t = 4 is above"),
        ("--probe u(x=1)=1 --probe q=-1", 2, "--probe q=-1 is outside the body"),
        ("--probe u(x=1)=1 --probe broken=1", 2, "row 3, column 'broken': '1e999' is not a finite"),
        ("--probe q", 2, "as in front=0.25"),
    ],
)
def test_the_command(tmp_path, monkeypatch, capsys, options, status, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.toml").write_text(
        'left.value = 1\nlayers = [{ thickness = "inf", diffusivity = 1 }]'
    )
    rows = [
        (t, erfc(0.5 / sqrt(t)), 1 / sqrt(pi * t), 2 * sqrt(t / pi), last)
        for t, last in ((1, 0), (4, "1e999"))
    ]
    lines = [",".join(map(str, row)) for row in rows]
    (tmp_path / "r.csv").write_text("\n".join(["time,u(x=1),q,total,broken", *lines]))
    with pytest.raises(SystemExit) as ending:
        main(shlex.split(f"compare p.toml r.csv --tolerance 1e-9 {options}"))
    assert ending.value.code == status
    assert words in capsys.readouterr().err
