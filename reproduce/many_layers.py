"""The paper's claim about many layers: a search for the determinant's roots skips some, and the classical sum fails.

The eigenvalues of a periodic stack crowd at the edges of bands. A scan for changes of sign, with a step that is a fixed
share of the mean spacing, misses each pair that falls within one step.
"""

import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import eigenvalues

from . import separation
from .drawing import COLOURS, canvas
from .outcome import Check, Kind, Outcome, Sheet, below
from .problems import mapped
from .profiles import DIGITS, TERMS, confirmed, paper_profiles, profiles, relative_error
from .stacks import Stack, alternating, homogenised
from .volumes import Array, finite_volumes

_LAYERS = (2, 4, 8, 16, 32, 64, 128)
_DIVISIONS = 4
_STEPS = 4  # of the scan, in the mean distance between two roots
_AGE = 10  # t in units of h²: the time that diffusion takes to cross a slow layer
_NEGLIGIBLE = 40  # λ²t at the end of the scan
_METHODS = {
    "scanned": "classical, roots by scan",
    "series": f"series, $N$ = {TERMS}",
    "classical": "classical, roots counted",
    "unified": "unified",
    "summed": "summed",
}


def run() -> Outcome:
    rows, checks = [], []
    for count in _LAYERS:
        stack, t = alternating(count), _AGE / count**2
        exact = profiles(mapped(homogenised(stack)), [t], _DIVISIONS, digits=DIGITS)
        checks.append(
            confirmed(
                f"The reference for {count} layers",
                exact,
                finite_volumes(stack, (t,), _DIVISIONS) - 1,
            )
        )
        rows.append({"layers": count, "t": t} | _measured(homogenised(stack), t, exact))
    table = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    missed = table["true_roots"] - table["scanned_roots"]
    checks += [
        Check(
            Kind.STATED,
            f"Roots that the scan skips with {', '.join(map(str, _LAYERS))} layers",
            "none with few, some with many",
            ", ".join(map(str, missed)),
            missed[0] == 0 < missed[-1],
        ),
        Check(
            Kind.STATED,
            f"Error of the classical sum over the scanned roots, {_LAYERS[-1]} layers (a million times that with 2)",
            "poor",
            f"{table['scanned'][-1]:.2e}",
            table["scanned"][-1] > 1e6 * table["scanned"][0],
        ),
        below(
            Kind.OWN,
            "Largest error of the same sum with no root skipped",
            1e-12,
            table["unskipped"].max(),
        ),
        below(Kind.OWN, "Largest error of the series", 1e-6, table["series"].max()),
        below(Kind.OWN, "Largest error of `unified`", 1e-9, table["unified"].max()),
        *(
            below(Kind.OWN, f"Largest error of `{name}`", 1e-12, table[name].max())
            for name in ("classical", "summed")
        ),
    ]
    return Outcome(
        "Many layers",
        "The paper says that the classical solution does poorly with many layers, but does not show it. This is Table "
        f"1's problem for v = u − 1 with more layers, against `summed` at {DIGITS} digits. The claim holds for a scan "
        "of the determinant's sign. It does not hold once the roots are counted, as `classical` does.",
        _figure(table),
        Sheet(list(table), [list(row.values()) for row in rows]),
        checks,
        [
            f"The time t = {_AGE} h² for layers of thickness h, so that the same bands of modes matter for any h.",
            f"A scan up to λ²t = {_NEGLIGIBLE}, with {_STEPS} steps in the mean distance between roots.",
        ],
    )


def _measured(stack: Stack, t: float, exact: Array) -> dict[str, float]:
    problem, step = mapped(stack), separation.spacing(stack) / _STEPS
    scan = np.arange(0.5, np.sqrt(_NEGLIGIBLE / t) / step) * step
    found = separation.scanned_roots(stack, scan)
    # The number of roots below any λ is within one for each layer of its mean.
    roots = eigenvalues(problem, len(scan) // _STEPS + len(stack.thickness) + 1)
    roots = roots[roots < scan[-1]]

    solutions = {
        name: profiles(problem, [t], _DIVISIONS, method=name)
        for name in ("classical", "unified", "summed")
    }
    solutions["series"] = paper_profiles(problem, [t], _DIVISIONS)
    for name, chosen in (("scanned", found), ("unskipped", roots)):
        solutions[name] = separation.terms(stack, chosen, [t], _DIVISIONS).sum(
            axis=0
        )  # the steady state is zero
    errors = {name: relative_error(solutions[name], exact)[0] for name in (*_METHODS, "unskipped")}
    return {"true_roots": len(roots), "scanned_roots": len(found)} | errors


def _figure(table: dict[str, Array]) -> Figure:
    figure, (counts, errors) = canvas(3.7, 1, 2)
    for index, (name, label) in enumerate(_METHODS.items()):
        look = {
            "color": COLOURS[(1, 2, 0, 3, 6)[index]],
            "marker": "sxo^+"[index],
            "markerfacecolor": "none",
        }
        errors.loglog(_LAYERS, np.maximum(table[name], 1e-17), label=label, linewidth=1, **look)
        if roots := {"scanned": "scanned_roots", "classical": "true_roots"}.get(name):
            counts.semilogx(_LAYERS, table[roots], linewidth=1, **look)
    for layers, true, found in zip(
        _LAYERS, table["true_roots"], table["scanned_roots"], strict=True
    ):
        if found < true:
            counts.annotate(
                f"{found} of {true}",
                (layers, true),
                xytext=(-6, 4),
                textcoords="offset points",
                ha="right",
            )
    counts.set(
        title="(a) Eigenvalues found",
        ylabel="number of roots",
        ylim=(0, 1.15 * table["true_roots"].max()),
    )
    errors.set(title="(b) Error of each method", ylabel="relative error")
    for axes in (counts, errors):
        axes.set_xticks(_LAYERS, map(str, _LAYERS))
        axes.set_xticks([], minor=True)
        axes.set_xlabel("number of layers $m$")
    figure.legend(loc="outside lower center", ncols=3)
    return figure
