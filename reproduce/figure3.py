"""Figure 3: the error against the number of terms, for Case C with a small and a large contrast."""

import numpy as np
from matplotlib.axes import Axes

from multdiff_sym import Interface

from .drawing import COLOURS, GREY, canvas, key, legend, time_keys
from .outcome import Check, Outcome, Sheet, close
from .problems import two_layers
from .profiles import DIGITS, Array, paper_profiles, profiles, relative_error

_TIMES = (0.01, 0.2, 3)
_DIVISIONS = 5
_TERMS = {
    "series": np.array([1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 40, 60, 80, 120, 160, 240, 320]),
    "classical": np.arange(1, 41),
}
_FITTED = _TERMS["series"] >= 80  # multiples of 20, at which the tail meets the grid in the same phase
_EPSILON = 2.0**-52
_PRINTED_TERMS = (37, 8, 2)
_LOWEST = 1e-18  # on the plot


def run() -> Outcome:
    figure, panels = canvas(3.9, 1, 2, sharey=True)
    checks, rows = [], []
    for axes, letter, first in zip(panels, "ab", (1, 100), strict=True):
        errors = _errors(first)
        slopes, intercepts = np.polyfit(np.log(_TERMS["series"][_FITTED]), np.log(errors["series"][_FITTED]), 1)
        _draw(axes, errors, slopes, intercepts)
        axes.set_title(f"({letter}) $D_1$ = {first}, $D_2$ = 0.1")
        checks += [
            close(f"({letter}) Order p at t = {t}", 3, -p, 0.1, ".3g") for t, p in zip(_TIMES, slopes, strict=True)
        ]
        if first == 1:
            checks += _terms_to_epsilon(errors["classical"])
        for method, table in errors.items():
            rows += [(first, method, _TERMS[method][n], _TIMES[j], error) for (n, j), error in np.ndenumerate(table)]
    panels[0].set_ylabel(r"relative error $\varepsilon_N(t)$")
    marks = [key("series", marker="x", linestyle="none"), key("classical", marker=".", linestyle=":", linewidth=0.6)]
    legend(figure, [*time_keys(_TIMES), *marks, key("fit", linewidth=0.7)], columns=6)
    return Outcome(
        "Figure 3: convergence",
        f"Errors on the paper's grid of 5 divisions in each layer, against `summed` with {DIGITS} digits. The series "
        f"has the rational inversion. The classical solution has {DIGITS} digits, so its error is its tail alone.",
        figure,
        Sheet(("D1", "method", "terms", "t", "relative_error"), rows),
        checks,
        ["The values of N, and the range 80 to 320 over which the slope is fitted."],
    )


def _errors(first: float) -> dict[str, Array]:
    """ε[terms, time] of both methods."""
    problem = two_layers(Interface(partition=1.2), first)
    exact = profiles(problem, _TIMES, _DIVISIONS, digits=DIGITS)
    solutions = {
        "series": [paper_profiles(problem, _TIMES, _DIVISIONS, terms) for terms in _TERMS["series"]],
        "classical": [
            profiles(problem, _TIMES, _DIVISIONS, method="classical", terms=terms, digits=DIGITS)
            for terms in _TERMS["classical"]
        ],
    }
    return {method: np.array([relative_error(u, exact) for u in found]) for method, found in solutions.items()}


def _terms_to_epsilon(errors: Array) -> list[Check]:
    checks = []
    for t, printed, column in zip(_TIMES, _PRINTED_TERMS, errors.T, strict=True):
        terms = 1 + int(np.sum(np.maximum.accumulate(column[::-1]) >= _EPSILON))
        left = column[printed - 1]
        # The paper measured in doubles, where a tail of a few units in the last place can round away.
        excuse = f"the tail after {printed} terms is {left:.1e}, which rounding can hide" * bool(left < 10 * _EPSILON)
        claim = f"(a) Classical terms for an error below 2⁻⁵² at t = {t}"
        checks.append(Check(claim, str(printed), str(terms), terms == printed, excuse))
    return checks


def _draw(axes: Axes, errors: dict[str, Array], slopes: Array, intercepts: Array) -> None:
    fitted = _TERMS["series"][_FITTED]
    for j, colour in enumerate(COLOURS[: len(_TIMES)]):
        axes.loglog(_TERMS["series"], errors["series"][:, j], "x", color=colour, markersize=4.5)
        axes.loglog(_TERMS["classical"], errors["classical"][:, j], ".:", color=colour, markersize=5, linewidth=0.6)
        axes.loglog(fitted, np.exp(intercepts[j]) * fitted ** slopes[j], color=colour, linewidth=0.7)
    axes.axhline(_EPSILON, color=GREY, linewidth=0.6, linestyle="--")
    axes.annotate("$2^{-52}$", (400, _EPSILON), xytext=(0, 3), textcoords="offset points", ha="right", color=GREY)
    axes.text(400, 1, "fitted slopes\n" + ", ".join(f"−{-slope:.2f}" for slope in slopes), ha="right", va="top")
    axes.set(xlim=(0.85, 420), ylim=(_LOWEST, 3), xlabel="number of terms $N$")
