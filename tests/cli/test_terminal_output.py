"""What a terminal gets and a pipe does not: units, and lines that fit."""

import io
import json
import re
from pathlib import Path

import mpmath
import numpy as np
import pytest
from command_line import FILM, SINE, exact_sine_rows, printed

UNITS = 'units = { x = "m", t = "h", u = "°C", flux = "W/m²" }\n'


@pytest.fixture
def with_units(run):
    """Writes sine_units.toml and film_units.toml."""
    Path("sine_units.toml").write_text(UNITS + SINE, encoding="utf-8")
    Path("film_units.toml").write_text(UNITS + FILM, encoding="utf-8")


@pytest.fixture
def on_terminal(run, with_units, monkeypatch):
    """Returns what a command prints on a terminal of some width."""

    def on_terminal(line, width=80):
        monkeypatch.setattr("sys.stdout.isatty", lambda: True)
        monkeypatch.setenv("COLUMNS", str(width))
        text = printed(run(line))
        assert max(map(len, text.splitlines())) <= width
        return text

    return on_terminal


def test_units_stand_below_the_names_of_their_columns(on_terminal):
    text = on_terminal("solve sine_units.toml --certify", 120)
    names, units = text.splitlines()[:2]
    unit_ending_at = {found.end(): found[0] for found in re.finditer(r"\S+", units)}
    assert {found[0]: unit_ending_at.get(found.end()) for found in re.finditer(r"\S+", names)} == {
        "t": "(h)",
        "layer": None,
        "x": "(m)",
        "u": "(°C)",
        "flux": "(W/m²)",
        "error": "(°C)",
        "flux_error": "(W/m²)",
    }


@pytest.mark.parametrize(
    ("digits", "width"),
    [(50, 80), (50, 120), (50, 40), pytest.param(300, 80, marks=pytest.mark.slow)],
)
def test_every_digit_is_shown_in_a_block_for_each_row(on_terminal, digits, width):
    blocks = on_terminal(f"solve sine_units.toml --digits {digits}", width).split("\n\n")
    pattern = r"t=(.*)h,layer1,x=(.*)mu(.*)°Cflux(.*)W/m²error(.*)°C"
    with mpmath.workdps(digits + 20):
        for block, exact in zip(blocks, exact_sine_rows(), strict=True):
            numerals = re.fullmatch(pattern, "".join(block.split())).groups()
            t, x, u, flux, error = map(mpmath.mpf, numerals)
            assert abs(t - exact["t"]) + abs(x - exact["x"]) < 1e-12
            assert abs(u - exact["u"]) <= error < mpmath.mpf(10) ** -digits
            assert abs(flux - exact["flux"]) < mpmath.mpf(10) ** -digits


def test_blocks_show_the_ends_of_a_long_table(on_terminal):
    Path("long.toml").write_text(SINE.replace("= 4", "= 101"))
    blocks = on_terminal("solve long.toml", 40).split("\n\n")
    assert len(blocks) == 41
    assert blocks[20].startswith("... 162 more rows")
    assert blocks[-1].startswith("t = 0.1, layer 1, x = 1\n")


def test_answers_have_units_but_an_amplitude_has_none(on_terminal):
    text = on_terminal("ask film_units.toml --x 1 --time-to 0.25 --steady --time-lag --period 9")
    assert re.sub(r": \S+", ": #", text).splitlines() == [
        "time to u = 0.25 °C: # h",
        "steady u: # °C",
        "steady flux: # W/m²",
        "time lag: # h",
        "amplitude of u at period 9 h: #",
        "delay of u at period 9 h: # h",
    ]


def test_a_long_answer_is_continued(on_terminal):
    text = on_terminal("ask film_units.toml --time-lag --digits 200")
    # The time lag is L²/6D = 2/3.
    assert "".join(text.split()) == "timelag:0." + "6" * 201 + "7h"


def test_a_terminal_that_lacks_a_character_gets_a_question_mark(run, with_units, monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(terminal, "isatty", lambda: True)
    monkeypatch.setattr("sys.stdout", terminal)
    assert run("ask film_units.toml --steady --x 1").status == 0
    assert terminal.buffer.getvalue().startswith(b"steady u: 0.5 ?C\n")


@pytest.mark.parametrize("line", ["solve {}.toml --digits 50", "ask {}.toml --steady --digits 50"])
def test_a_pipe_gets_no_units_and_no_broken_lines(run, with_units, monkeypatch, line):
    without_units = printed(run(line.format("film")))
    monkeypatch.setenv("COLUMNS", "10")
    assert printed(run(line.format("film_units"))) == without_units


def test_stored_results_have_units_only_if_the_problem_has(run, with_units):
    printed(run("solve film.toml --output bare.json"))
    printed(run("solve film_units.toml --output a.json"))
    printed(run("solve film_units.toml --output a.npz"))
    stored = json.loads(Path("a.json").read_text())
    with np.load("a.npz") as archive:
        assert archive["units"].tolist() == stored["units"]
    assert stored.pop("units") == ["x=m", "t=h", "u=°C", "flux=W/m²"]
    assert stored == json.loads(Path("bare.json").read_text())


def test_the_errors_of_compare_have_the_unit_of_their_quantity(run, with_units):
    Path("run.csv").write_text("t,x,flux\n400,1,0.75\n")  # The steady flux is 1/2.
    text = printed(run("compare film_units.toml run.csv --quantity flux"))
    assert text.splitlines()[1:] == [
        "             t   points     largest         rms   worst at",
        "           (h)               (W/m²)      (W/m²)",
        "           400        1   2.500e-01   2.500e-01   x = 1 m in layer 1",
        "           all        1   2.500e-01   2.500e-01   x = 1 m in layer 1, t = 400 h",
    ]
