"""Table 1: the series against the unified transform method, on eight alternating layers."""

import timeit
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .drawing import CIRCLES, COLOURS, canvas, key, legend, time_keys
from .outcome import Check, Kind, Outcome, Sheet, close
from .problems import mapped
from .profiles import DIGITS, Overlay, confirmed, largest, paper_profiles, profiles
from .stacks import alternating, homogenised
from .volumes import Array

DATA = alternating(8)
_TIMES = (0.01, 0.2, 3)
_DIVISIONS = 15
# By number of terms, with None for the unified transform: the printed run time in seconds, and the three errors.
_PRINTED: dict[int | None, tuple[float, ...]] = {
    None: (114.93, 2.86e-10, 4.65e-11, 1.98e-11),
    10: (0.54, 7.18e-05, 2.26e-06, 7.50e-07),
    25: (1.06, 4.56e-06, 1.43e-07, 1.99e-08),
    50: (2.43, 4.43e-07, 1.31e-08, 5.86e-09),
    100: (7.33, 5.34e-08, 1.70e-09, 7.33e-10),
    200: (15.78, 6.55e-09, 1.98e-10, 9.09e-11),
    300: (26.66, 1.93e-09, 5.98e-11, 2.70e-11),
    400: (32.88, 8.13e-10, 2.56e-11, 1.16e-11),
    500: (44.38, 4.15e-10, 1.29e-11, 6.04e-12),
    600: (57.02, 2.40e-10, 7.53e-12, 3.21e-12),
}
_ROUNDING = 1e-14  # some fifty units in the last place of a double
_QUADRATURE = (
    f"our quadrature is not Sheils' but a finer one, which leaves only rounding (≤ {_ROUNDING:g})"
)
_THREE_DIGITS = 0.01  # a unit in the last place of a printed error, at most
_INVERSION_ERROR = 3e-13  # the paper's own, which shows in the last digits from N = 300 on


class _Row(NamedTuple):
    terms: int | None
    seconds: float
    over_v: Array
    over_u: Array

    @property
    def name(self) -> str:
        return "unified" if self.terms is None else f"series, N = {self.terms}"


def run() -> Outcome:
    overlay = Overlay.of(DATA, mapped(DATA), _TIMES, _DIVISIONS)
    checks = overlay.checks()
    v = mapped(homogenised(DATA))
    checks.append(
        confirmed(
            "`unified`", profiles(v, _TIMES, _DIVISIONS, method="unified") + 1, overlay.volumes
        )
    )
    exact = profiles(v, _TIMES, _DIVISIONS, digits=DIGITS)
    checks.append(confirmed("The reference", exact + 1, overlay.volumes))
    rows = [_measured(terms, exact) for terms in _PRINTED]
    factor = largest(exact + 1)[-1] / largest(exact)[-1]
    checks += [check for row in rows for check in _checks(row)]
    checks += [_normalisation(rows[1], overlay.volumes), *_ranking(rows[0], rows[-1])]
    same = [
        f"{a:.2e}" == f"{b:.2e}"
        for r in rows[1:]
        for a, b in zip(r.over_v, _PRINTED[r.terms][1:], strict=True)
    ]
    header = ("Method", *(f"t = {t}" for t in _TIMES))
    return Outcome(
        "Table 1: errors and run times",
        "The unified transform solves for v = u − 1, and the series for u, with the rational inversion. Both are "
        f"compared with `summed` at {DIGITS} digits on 15 divisions in each layer. "
        "The paper's formula divides the error by max|u|, but its "
        f"printed figures are divided by max|v|, which at t = 3 makes them {factor:.3f} times as large. A series error "
        "agrees if it is within 1 % plus 3e-13, the error of the paper's inversion; "
        f"{sum(same)} of the {len(same)} have all three printed digits.",
        _figure(rows),
        Sheet(
            (
                "method",
                "terms",
                "t",
                "printed_error",
                "error_over_max_v",
                "error_over_max_u",
                "printed_seconds",
                "seconds",
            ),
            [
                (row.name.split(",")[0], row.terms, *errors, _PRINTED[row.terms][0], row.seconds)
                for row in rows
                for errors in zip(
                    _TIMES, _PRINTED[row.terms][1:], row.over_v, row.over_u, strict=True
                )
            ],
        ),
        checks,
        ["The contour's nodes in `unified`, which are finer and reach further than Sheils' 201."],
        {
            "Errors over max|v|, as printed": Sheet(
                header, [(r.name, *(f"{e:.2e}" for e in r.over_v)) for r in rows]
            ),
            "Errors over max|u|, as defined": Sheet(
                header, [(r.name, *(f"{e:.2e}" for e in r.over_u)) for r in rows]
            ),
            "Run times in seconds, which have no verdict since the machines differ. Ours are the best of three, once "
            "SymPy has derived the formulas": Sheet(
                ("Method", "Paper (MATLAB, 2014 laptop)", "Here"),
                [(row.name, _PRINTED[row.terms][0], f"{row.seconds:.3g}") for row in rows],
            ),
        },
    )


def _measured(terms: int | None, exact: Array) -> _Row:
    problem = mapped(homogenised(DATA) if terms is None else DATA)

    def work() -> Array:
        if terms is None:
            return profiles(problem, _TIMES, _DIVISIONS, method="unified")
        # The truncated series is the same for u and for v. For v, ours would pass the initial values through the
        # rational rule as well, which the paper does not, and add that rule's error of 1e-13 once more.
        return paper_profiles(problem, _TIMES, _DIVISIONS, terms) - 1

    error = largest(work() - exact)
    return _Row(
        terms,
        min(timeit.repeat(work, number=1, repeat=3)),
        error / largest(exact),
        error / largest(exact + 1),
    )


def _checks(row: _Row) -> list[Check]:
    checks = []
    for t, printed, ours in zip(_TIMES, _PRINTED[row.terms][1:], row.over_v, strict=True):
        claim = f"Error of {row.name}, t = {t}"
        if row.terms is None:
            checks.append(
                Check(
                    Kind.DIFFERS,
                    claim,
                    f"{printed:.2e}",
                    f"{ours:.2e}",
                    ours <= _ROUNDING,
                    _QUADRATURE,
                )
            )
        else:
            checks.append(
                close(
                    Kind.PRINTED,
                    claim,
                    printed,
                    ours,
                    _THREE_DIGITS * printed + _INVERSION_ERROR,
                    ".2e",
                )
            )
    return checks


def _normalisation(row: _Row, u: Array) -> Check:
    """The last column by Carr and March, eq. (42), and by how much the finite volumes `u` say that it should differ."""
    printed, ours, factor = (
        _PRINTED[row.terms][-1],
        row.over_u[-1],
        (largest(u) / largest(u - 1))[-1],
    )
    return Check(
        Kind.DIFFERS,
        f"Error of {row.name}, t = {_TIMES[-1]}, over max|u| as eq. (42) defines it",
        f"{printed:.2e}",
        f"{ours:.2e}",
        abs(ours * factor / printed - 1) <= _THREE_DIGITS,
        f"the printed errors are over max|u − 1|, which predicts {printed / factor:.2e} for this one",
    )


def _ranking(unified: _Row, longest: _Row) -> list[Check]:
    claim = "Times at which N = 600 is more accurate than"
    printed, ours = (
        int(np.sum(longest.over_v < other)) for other in (_PRINTED[None][1:], unified.over_v)
    )
    return [
        Check(
            Kind.STATED, f"{claim} the printed unified transform", "3", str(printed), printed == 3
        ),
        Check(Kind.DIFFERS, f"{claim} our `unified`", "3", str(ours), ours == 0, _QUADRATURE),
    ]


def _figure(rows: list[_Row]) -> Figure:
    figure, axes = canvas(3.8)
    unified, *series = rows
    terms = [row.terms for row in series]
    for j, colour in enumerate(COLOURS[: len(_TIMES)]):
        axes.loglog(terms, [row.over_v[j] for row in series], color=colour)
        axes.loglog(
            terms, [_PRINTED[n][j + 1] for n in terms], color=colour, **CIRCLES | {"markersize": 5}
        )
        axes.axhline(_PRINTED[None][j + 1], color=colour, linestyle="--", linewidth=0.8)
        axes.axhline(unified.over_v[j], color=colour, linestyle=":", linewidth=1)
    axes.set(xlabel="number of terms $N$", ylabel=r"error over max$\,|u - 1|$")
    methods = [
        key("series, ours"),
        key("series, printed", **CIRCLES),
        key("unified, ours", linestyle=":", linewidth=1),
        key("unified, printed", linestyle="--", linewidth=0.8),
    ]
    legend(figure, time_keys(_TIMES) + methods)
    return figure
