"""What `compare` prints: a table with a row for each time, or a short summary for a terminal."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf, isnan

import numpy as np

from ..analysis.comparison import Comparison, Errors
from ..errors import ProblemError, counted
from ..model.units import Units, followed_by_unit
from ..plot.comparison_picture import Compared
from .line_fitting import wrapped


def report(comparisons: Mapping[str, Comparison], are_meshes: bool = True) -> str:
    """Each file's errors, and then the order of convergence from each mesh to the next finer."""
    paragraphs = [f"{name}\n{comparison}\n" for name, comparison in comparisons.items()]
    orders = _orders(comparisons) if are_meshes else []
    if orders:
        paragraphs.append("".join(f"{order}\n" for order in orders))
    return "\n".join(paragraphs)


def summary(all_compared: Sequence[Compared], width: int, are_meshes: bool = True) -> str:
    """A few lines for each file and then the orders, with no line wider than `width`."""
    paragraphs = [_summary_lines(compared, width) for compared in all_compared]
    comparisons = {compared.name: compared.comparison for compared in all_compared}
    orders = _orders(comparisons) if are_meshes else []
    if orders:
        paragraphs.append([line for order in orders for line in _filled(order, width)])
    return "\n\n".join(map("\n".join, paragraphs)) + "\n"


def _summary_lines(compared: Compared, width: int) -> list[str]:
    comparison = compared.comparison
    errors = comparison.overall
    units = compared.problem.units
    unit = units.get(compared.quantity)
    facts = {
        "largest error": followed_by_unit(f"{errors.largest:.3e}", unit),
        "rms error": followed_by_unit(f"{errors.rms:.3e}", unit),
        "relative error": _relative_error(comparison, unit),
        "worst at": _place(errors, units),
    }
    lines = _filled(f"{compared.name}: {_extent(comparison)}", width)
    longest_label = max(map(len, facts))
    for label, fact in facts.items():
        lead = f"  {label:<{longest_label}}  "
        if 2 * len(lead) <= width:
            lines += wrapped(fact.split(), width, lead, indent=len(lead))
        else:
            lines += wrapped(f"{label}: {fact}".split(), width, lead="  ", indent=4)
    return lines


def _filled(text: str, width: int) -> list[str]:
    return wrapped(text.split(), width, indent=4)


def _extent(comparison: Comparison) -> str:
    points = counted(len(comparison.t), "point")
    if np.isinf(comparison.t).all():
        return f"{points} in the steady state"
    return f"{points} at {counted(len(np.unique(comparison.t)), 'time')}"


def _relative_error(comparison: Comparison, unit: str | None) -> str:
    """The largest error over the largest absolute value of the reference at the same points."""
    scale = float(np.abs(comparison.exact).max())
    if scale == 0:
        return "none, as the reference is 0 at every point"
    largest_value = followed_by_unit(f"{scale:.6g}", unit)
    return f"{comparison.relative:.3e} of the largest value, {largest_value}"


def _place(errors: Errors, units: Units) -> str:
    time = "t = " + followed_by_unit(f"{errors.t:.9g}", units.get("t"))
    if errors.t == inf:
        time = "t = inf"
    if isnan(errors.x):
        return time
    position = followed_by_unit(f"{errors.x:.12g}", units.get("x"))
    return f"x = {position} in layer {errors.layer}, {time}"


def _orders(comparisons: Mapping[str, Comparison]) -> list[str]:
    """Each species has an order of its own."""
    coarsest_first = sorted(comparisons, key=lambda name: len(np.unique(comparisons[name].x)))
    by_species: dict[str | None, list[str]] = {each.species: [] for each in comparisons.values()}
    for name in coarsest_first:
        by_species[comparisons[name].species].append(name)
    return [
        f"{coarse} -> {fine}: {_describe_order(comparisons[coarse], comparisons[fine])}"
        for names in by_species.values()
        for coarse, fine in pairwise(names)
    ]


def _describe_order(coarse: Comparison, fine: Comparison) -> str:
    try:
        order = coarse.order(fine)
    except ProblemError as error:
        return f"no order, as {error}"
    return (
        f"{order.refinement:.3g} times finer, "
        f"order {order.largest:z.2f} (largest), {order.rms:z.2f} (rms)"
    )
