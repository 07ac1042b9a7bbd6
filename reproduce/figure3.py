"""Figure 3: the error against the number of terms, for Case C with a small and a large contrast."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from multdiff_sym import Problem

from . import separation
from .drawing import COLOURS, GREY, canvas, key, legend, time_keys
from .outcome import Check, Kind, Outcome, Sheet, below, close
from .problems import mapped
from .profiles import DIGITS, confirmed, largest, paper_profiles, profiles, relative_error
from .stacks import CASE_C, Stack
from .volumes import ACCURACY, Array, finite_volumes

PANELS = {"a": CASE_C, "b": replace(CASE_C, diffusivity=(100, 0.1), conductivity=(100, 0.1))}
_TIMES = (0.01, 0.2, 3)
_DIVISIONS = 5
_TERMS = {
    "series": np.array([1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 40, 60, 80, 120, 160, 240, 320]),
    "classical": np.arange(1, 41),
}
_FITTED = (
    _TERMS["series"] >= 80
)  # multiples of 20, at which the tail meets the grid in the same phase
_EPSILON = 2.0**-52
_PRINTED_TERMS = (37, 8, 2)
_MISCOUNTED = 0.2  # the time at which the printed number of terms is too small
_LOWEST = 1e-18  # on the plot
_SCAN = (
    np.arange(0.5, 10_000) / 100
)  # in mean distances between roots: beyond 100 roots, no term reaches the plot


def run() -> Outcome:
    exact, checks, rows = {}, [], []
    for letter, stack in PANELS.items():
        exact[letter] = profiles(mapped(stack), _TIMES, _DIVISIONS, digits=DIGITS)
        checks.append(
            confirmed(
                f"({letter}) The reference",
                exact[letter],
                finite_volumes(stack, _TIMES, _DIVISIONS),
            )
        )
    figure, panels = canvas(3.9, 1, 2, sharey=True)
    for axes, (letter, stack) in zip(panels, PANELS.items(), strict=True):
        first, errors, tails = (
            stack.diffusivity[0],
            _errors(mapped(stack), exact[letter]),
            _tails(stack),
        )
        slopes, intercepts = np.polyfit(
            np.log(_TERMS["series"][_FITTED]), np.log(errors["series"][_FITTED]), 1
        )
        _draw(axes, errors, slopes, intercepts)
        axes.set_title(f"({letter}) $D_1$ = {first}, $D_2$ = 0.1")
        checks += [
            close(Kind.PRINTED, f"({letter}) Order p at t = {t}", 3, -p, 0.1, ".3g")
            for t, p in zip(_TIMES, slopes, strict=True)
        ]
        gap = np.abs(errors["classical"] - tails) / np.maximum(tails, _LOWEST)
        claim = (
            f"({letter}) The classical errors against the tail of a sum in plain NumPy, relative"
        )
        checks.append(below(Kind.INDEPENDENT, claim, ACCURACY, gap.max()))
        if letter == "a":
            checks += _terms_to_epsilon(errors["classical"], tails)
        for method, table in errors.items():
            rows += [
                (first, method, _TERMS[method][n], _TIMES[j], error)
                for (n, j), error in np.ndenumerate(table)
            ]
    panels[0].set_ylabel(r"relative error $\varepsilon_N(t)$")
    marks = [
        key("series", marker="x", linestyle="none"),
        key("classical", marker=".", linestyle=":", linewidth=0.6),
    ]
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


def _errors(problem: Problem, exact: Array) -> dict[str, Array]:
    """ε[terms, time] of both methods."""
    solutions = {
        "series": [
            paper_profiles(problem, _TIMES, _DIVISIONS, terms) for terms in _TERMS["series"]
        ],
        "classical": [
            profiles(problem, _TIMES, _DIVISIONS, method="classical", terms=terms, digits=DIGITS)
            for terms in _TERMS["classical"]
        ],
    }
    return {
        method: np.array([relative_error(u, exact) for u in found])
        for method, found in solutions.items()
    }


def _tails(stack: Stack) -> Array:
    """ε[terms, time] of the classical solution without the package. Doubles suffice to add up the terms left out."""
    roots = separation.scanned_roots(stack, _SCAN * separation.spacing(stack))
    terms, size = (
        separation.terms(stack, roots, _TIMES, _DIVISIONS),
        largest(finite_volumes(stack, _TIMES, _DIVISIONS)),
    )
    return np.array([largest(terms[count:].sum(axis=0)) / size for count in _TERMS["classical"]])


def _terms_to_epsilon(errors: Array, tails: Array) -> list[Check]:
    checks = []
    for t, printed, column, tail in zip(_TIMES, _PRINTED_TERMS, errors.T, tails.T, strict=True):
        ours, predicted = (
            1 + int(np.sum(np.maximum.accumulate(e[::-1]) >= _EPSILON)) for e in (column, tail)
        )
        row = f"(a) Classical terms for an error below 2⁻⁵² at t = {t}", str(printed), str(ours)
        if t == _MISCOUNTED:
            reason = (
                f"the terms after the first {printed}, summed without the package, come to {tail[printed - 1]:.2e} "
                f"against 2⁻⁵² = {_EPSILON:.2e}, so it takes {predicted}"
            )
            checks.append(Check(Kind.DIFFERS, *row, ours == predicted != printed, reason))
        else:
            checks.append(Check(Kind.PRINTED, *row, ours == printed))
    return checks


def _draw(axes: Axes, errors: dict[str, Array], slopes: Array, intercepts: Array) -> None:
    fitted = _TERMS["series"][_FITTED]
    for j, colour in enumerate(COLOURS[: len(_TIMES)]):
        axes.loglog(_TERMS["series"], errors["series"][:, j], "x", color=colour, markersize=4.5)
        axes.loglog(
            _TERMS["classical"],
            errors["classical"][:, j],
            ".:",
            color=colour,
            markersize=5,
            linewidth=0.6,
        )
        axes.loglog(
            fitted, np.exp(intercepts[j]) * fitted ** slopes[j], color=colour, linewidth=0.7
        )
    axes.axhline(_EPSILON, color=GREY, linewidth=0.6, linestyle="--")
    axes.annotate(
        "$2^{-52}$",
        (400, _EPSILON),
        xytext=(0, 3),
        textcoords="offset points",
        ha="right",
        color=GREY,
    )
    axes.text(
        400,
        1,
        "fitted slopes\n" + ", ".join(f"−{-slope:.2f}" for slope in slopes),
        ha="right",
        va="top",
    )
    axes.set(xlim=(0.85, 420), ylim=(_LOWEST, 3), xlabel="number of terms $N$")
