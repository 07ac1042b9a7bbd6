"""Times, units and masked entries are refused in every public argument, and so are odd words."""

import datetime
from collections import deque
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pint
import pytest
from matplotlib.figure import Figure
from scipy.special import erfc
from sympy.physics import units as sympy_units

from multdiff_sym import (
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Readings,
    Robin,
    Table,
    Trap,
    compare,
    eigenvalues,
    fit,
    frequency_response,
    solve,
)

UNITS = pint.UnitRegistry()
ROD = Problem([Layer(4, "D")], left=Dirichlet(1), right=Dirichlet(0), parameters={"D": 1})
U = solve(ROD)
DATES = pd.Series(pd.date_range("2020-01-01", periods=2, freq="h"))


class Labelled:
    """An array with names for its axes and a dictionary of attributes, as in xarray."""

    dims = ("time",)

    def __init__(self, data, **attrs):
        self.data = data
        self.attrs = attrs

    def __getattr__(self, name):
        if name not in self.attrs:
            raise AttributeError(name)
        return self.attrs[name]

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.data, dtype)


class ArrayWithUnit(np.ndarray):
    """As in astropy."""

    unit = SimpleNamespace(name="h")


class FloatWithUnit(float):
    units = SimpleNamespace(name="h")


def boxed(value):
    array = np.ones(2, object)
    array[1] = value
    return array


TIMES = {
    "timedelta": datetime.timedelta(seconds=2),
    "datetime": datetime.datetime(2020, 1, 1),
    "date": datetime.date(2020, 1, 1),
    "timedelta64": np.timedelta64(2, "ns"),
    "datetime64": np.datetime64(2, "ns"),
    "array of timedelta64": np.array([1, 2], "m8[ns]"),
    "Timedelta": pd.Timedelta(2),
    "Timestamp": pd.Timestamp(2),
    "Period": pd.Period("2020-01"),
    "NaT": pd.NaT,
    "Series of durations": DATES - DATES[0],
    "Series with a time zone": DATES.dt.tz_localize("UTC"),
    "Series of objects": (DATES - DATES[0]).astype(object),
    "Series of categories": (DATES - DATES[0]).astype("category"),
    "Series of periods": DATES.dt.to_period("h"),
    "Index": pd.Index(DATES - DATES[0]),
    "DataFrame": pd.DataFrame({"t": DATES, "u": [1.0, 2.0]}),
    "record array": np.ones(2, [("t", "m8[s]")]),
    "duration in a list": [1, np.timedelta64(2, "ns")],
    "duration in a deque": deque([1.0, np.timedelta64(2, "ns")]),
    "duration in an object array": boxed(np.timedelta64(2, "ns")),
}
QUANTITIES = {
    "pint": 2 * UNITS.hour,
    "pint array": np.array([1.0, 2.0]) * UNITS.hour,
    "pint percent": 2 * UNITS.percent,
    "array with a unit": np.ones(2).view(ArrayWithUnit),
    "float with a unit": FloatWithUnit(2),
    "SymPy": 2 * sympy_units.hour,
    "labelled quantity": Labelled(np.ones(2) * UNITS.hour),
    "quantity in a Series": pd.Series(boxed(2 * UNITS.hour)),
    "quantity in nested tuples": ((1.0,), (2 * UNITS.hour,)),
    "quantity in an object array": boxed(2 * UNITS.hour),
}
MASKED = {
    "masked array": np.ma.array([1.0, 2.0], mask=[False, True]),
    "masked": np.ma.masked,
    "NA": pd.NA,
    "Series with NA": pd.Series([1, None], dtype="Float64"),
    "masked in a list": [1.0, np.ma.masked],
    "masked array in a list": [np.ma.array([1.0, 2.0], mask=[False, True])],
    "NA in an object array": boxed(pd.NA),
}
BAD_VALUES = {
    "durations.*total_seconds": TIMES,
    "with units.*m_as": QUANTITIES,
    "masked.*dropna": MASKED,
}


def plot(**arguments):
    return U.plot(ax=Figure().subplots(), **arguments)


def replace_in_layer(**arguments):
    return replace(Layer(1, 1), **arguments)


def parameter(D):
    return replace(ROD, parameters={"D": D})


def readings_with(D):
    return Readings(1, 1, 1, set={"D": D})


def fit_within(bounds):
    return fit(ROD, {"D": bounds}, [1, 2], 1, [0.5, 0.6])


def fit_below(bounds):
    return fit_within((0, bounds))


def sampled_face(result):
    return solve(replace(ROD, left=Dirichlet(lambda t: result)))(1, 1)


def sampled_profile(result):
    problem = Problem([Layer(1, 1, initial=lambda x: result)], left=Inflow(0), right=Inflow(0))
    return solve(problem, digits=20)(0.5, 0)


AT_X_AND_T = [U, U.flux, U.gradient, U.trapped, U.error, U.flux_error, U.passed, U.sensitivity("D")]
READINGS = {"problem": ROD, "t": [1, 2], "x": 1}
# A call, valid arguments for it, those of its arguments that are numbers, and those that are words.
CALLS = [
    (Layer, {"thickness": 1, "diffusivity": 1}, "thickness diffusivity conductivity capacity", ""),
    (Layer, {"thickness": 1, "diffusivity": 1}, "initial decay source velocity", ""),
    (Layer, {"thickness": 1, "diffusivity": 1, "initial": abs}, "breakpoints", "traps"),
    (replace_in_layer, {}, "conductivity capacity", ""),
    (Trap, {"capture": 1, "release": 1}, "capture release initial decay", ""),
    (Interface, {}, "partition transfer", ""),
    (Dirichlet, {"value": abs}, "value breakpoints", ""),
    (Inflow, {"inflow": abs}, "inflow breakpoints", ""),
    (Gradient, {"gradient": abs}, "gradient breakpoints", ""),
    (Convective, {"transfer": 1, "ambient": abs}, "transfer ambient breakpoints", ""),
    (Robin, {"a": 1, "b": 1, "g": abs}, "a b g breakpoints", ""),
    (Table, {"points": [0, 1], "values": [0, 1]}, "points values period", "interpolation"),
    (Problem, {"layers": [Layer("inf", 1)], "left": Inflow(1)}, "start", "geometry"),
    (parameter, {}, "D", ""),
    (ROD.subs, {}, "D", ""),
    (sampled_face, {}, "result", ""),
    (sampled_profile, {}, "result", ""),
    (solve, {"problem": ROD}, "digits down_to", "method arithmetic"),
    (solve, {"problem": ROD, "method": "series"}, "terms", "inversion certify"),
    *[(call, {"x": 1, "t": 1}, "x t", "side") for call in AT_X_AND_T],
    *[(call, {}, "t", "") for call in (U.amount, U.amount_by_layer)],
    *[(call, {"x": 1}, "x", "side") for call in (U.steady_state, U.steady_flux, U.time_lag)],
    (U.time_to, {"level": 0.5, "x": 1}, "level x until", "quantity side"),
    (plot, {}, "times positions", "kind quantity log"),
    (
        frequency_response,
        {"problem": ROD, "x": 1, "period": 1},
        "x period digits",
        "face quantity side",
    ),
    (eigenvalues, {"problem": ROD, "count": 1}, "count digits", ""),
    (compare, READINGS | {"u": [0.5, 0.6]}, "t x u layer", "quantity"),
    (fit, READINGS | {"vary": "D", "values": [0.5, 0.6]}, "t x values sigma layer", "quantity"),
    (Readings, {"t": [1, 2], "x": 1, "values": [1, 2]}, "t x values sigma layer", "quantity"),
    (readings_with, {}, "D", ""),
    (fit_within, {}, "bounds", ""),
    (fit_below, {}, "bounds", ""),
]


def cases(are_words):
    for call, valid, numbers, words in CALLS:
        label = getattr(call, "__name__", type(call).__name__)
        for name in (words if are_words else numbers).split():
            yield pytest.param(call, valid, name, id=f"{label}-{name}")


@pytest.mark.filterwarnings("error", "ignore:parameters. nothing uses")
@pytest.mark.parametrize("advice", BAD_VALUES, ids=["times", "units", "masked"])
@pytest.mark.parametrize(("call", "valid", "name"), list(cases(are_words=False)))
def test_a_number_that_is_not_plain_is_refused_by_name(call, valid, name, advice):
    for label, value in BAD_VALUES[advice].items():
        print(label)  # shown if this value fails
        with pytest.raises(ProblemError, match=rf"\b{name}\b.* holds .*{advice}"):
            call(**valid | {name: value})


@pytest.mark.parametrize(("call", "valid", "name"), list(cases(are_words=True)))
def test_an_odd_value_for_a_word_is_refused_by_name(call, valid, name):
    arrays = [np.array(["left", "u"]), np.array(1.5), pd.Series(["left", "u"]), 2 * UNITS.hour]
    for value in [*arrays, ["left"], {"left": 1}, b"left", 1.5, pd.NA, "other"]:
        with pytest.raises(ProblemError, match=name.removesuffix("s")):
            call(**valid | {name: value})


HOURS = np.array([1.0, 2.0])
SECONDS = 3600 * HOURS
DURATIONS = pd.Series(pd.to_timedelta(HOURS, unit="h"))
WITH_A_GAP = np.ma.array([3600, -1, 7200], mask=[False, True, False])
IN_SYMPY = [count * sympy_units.hour for count in (1, 2)]
CONVERTED = {
    "NumPy": DURATIONS.to_numpy() / np.timedelta64(1, "s"),
    "pandas": DURATIONS.dt.total_seconds(),
    "pint": (HOURS * UNITS.hour).m_as("s"),
    "SymPy": [sympy_units.convert_to(q, sympy_units.second) / sympy_units.second for q in IN_SYMPY],
    "nothing masked": WITH_A_GAP[~WITH_A_GAP.mask],
    "nothing missing": pd.Series([3600, None, 7200], dtype="Int64").dropna(),
    "units as text": Labelled(SECONDS, units="s"),
    "rows named like attributes": pd.Series(SECONDS, index=["units", "unit"]),
}


@pytest.mark.parametrize("t", CONVERTED.values(), ids=CONVERTED)
def test_converted_times_give_the_right_answer(t):
    problem = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1e-9})
    exact = erfc(0.005 / (2 * np.sqrt(1e-9 * SECONDS)))
    assert solve(problem)(0.005, t) == pytest.approx(exact, abs=1e-12)
    assert compare(problem, t, 0.005, exact).overall.largest < 1e-12
    fitted = fit(problem.subs(D=2e-9), "D", t, 0.005, exact)
    assert fitted.values["D"] == pytest.approx(1e-9, rel=1e-7, abs=0)


def test_a_callable_may_have_units_of_its_own():
    def ramp(t):
        return t

    ramp.units = UNITS.kelvin
    assert solve(replace(ROD, left=Dirichlet(ramp)))(0, 2) == pytest.approx(2, abs=1e-11)


def test_the_variables_of_fipy_are_plain_unless_they_have_a_unit():
    fipy = pytest.importorskip("fipy")
    x = fipy.Grid1D(nx=4, dx=1.0).cellCenters[0]
    assert compare(U, 1, x, U(x.value, 1)).overall.largest < 1e-12
    with pytest.raises(ProblemError, match="t holds a quantity with units"):
        compare(U, fipy.Variable(value=2.0, unit="h"), x, np.ones(4))


def test_a_list_that_holds_itself_is_refused():
    endless = [1.0]
    endless.append(endless)
    with pytest.raises(ProblemError, match="rectangular"):
        U(endless, 1)
