"""The picture of a comparison: results as markers on the reference, and their difference beneath.

Results of one quantity and species share a panel, as profiles or else as histories. Of many times
or positions only a few are drawn, among them that of the largest error. A colour stands for a time
or position, and a marker for a file.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np

from ..analysis.comparison import Comparison, compare
from ..analysis.data_points import Edges
from ..errors import AccuracyError, ProblemError
from ..model.problem import Problem
from ..numeric.arithmetics import Floats, Indices
from . import drawing
from .comparison_drawing import ComparedSeries, Panel, draw_panel
from .labels import Labels
from .picture_positions import SAMPLES

# With more curves, the markers of one would hide those of another.
_MOST_CURVES = 6


class Compared(NamedTuple):
    """The `comparison` of the results called `name` with a `quantity` of a `problem`."""

    name: str
    problem: Problem
    quantity: str
    comparison: Comparison


def save_comparisons(all_compared: Sequence[Compared], file: IO[bytes], suffix: str) -> None:
    """Write the picture to an open file, in the format that the suffix names."""
    groups: dict[object, list[Compared]] = {}
    for compared in all_compared:
        experiment = compared.problem.parameters
        species = compared.comparison.species
        key = (compared.quantity, species, experiment, _suits_profiles(compared.comparison))
        groups.setdefault(key, []).append(compared)
    with drawing.saved(file, suffix, len(groups)) as all_axes:
        for ax, group in zip(all_axes, groups.values(), strict=True):
            draw_panel(ax, _panel(group), _labels(group[0]))


def _labels(compared: Compared) -> Labels:
    return Labels(compared.problem, compared.quantity, species=compared.comparison.species)


def _suits_profiles(comparison: Comparison) -> bool:
    """A few probes give histories. A mesh gives profiles, however many times it has."""
    time_count = len(np.unique(comparison.t))
    position_count = len(np.unique(comparison.x))
    if np.isinf(comparison.t).any():
        return not np.isnan(comparison.x).any()
    fills_a_mesh = len(comparison.t) / time_count > drawing.MOST_CURVES
    return fills_a_mesh or position_count > time_count


def _panel(group: Sequence[Compared]) -> Panel:
    are_profiles = _suits_profiles(group[0].comparison)
    labels = _labels(group[0])
    all_keys = [_keys(each.comparison, are_profiles) for each in group]
    sizes = np.abs(np.concatenate([each.comparison.error for each in group]))
    worst = np.concatenate(all_keys)[sizes.argmax()]
    all_chosen = _a_few_of_each([np.unique(keys) for keys in all_keys], worst)

    series = []
    other_points = []
    other_errors = []
    for compared, keys, chosen in zip(group, all_keys, all_chosen, strict=True):
        comparison = compared.comparison
        for key in chosen:
            series.append(_series(compared, np.flatnonzero(keys == key), are_profiles, labels))
        is_left_out = ~np.isin(keys, chosen)
        other_points.append((comparison.x if are_profiles else comparison.t)[is_left_out])
        other_errors.append(comparison.error[is_left_out])
    interfaces = Edges(group[0].problem).positions[1:-1] if are_profiles else np.empty(0)
    others = (np.concatenate(other_points), np.concatenate(other_errors))
    return Panel(series, are_profiles, interfaces, *others)


def _keys(comparison: Comparison, are_profiles: bool) -> Floats:
    """What the points of one curve share: a time, or a position. An amount has no position."""
    return comparison.t if are_profiles else np.nan_to_num(comparison.x)


def _a_few_of_each(all_keys: Sequence[Floats], worst: float) -> list[Floats]:
    """Thin out each file's sorted keys if they are many. All files keep the same, if they can."""
    many = [keys for keys in all_keys if len(keys) > _MOST_CURVES]
    if not many:
        return list(all_keys)
    sparsest = min(many, key=len)
    spread = np.linspace(0, len(sparsest) - 1, _MOST_CURVES).round().astype(int)
    wanted = sparsest[spread]
    if worst not in wanted:
        # The worst takes the place of its neighbour, but not that of the first or the last.
        wanted[1 + np.abs(wanted[1:-1] - worst).argmin()] = worst
    return [_nearest(keys, wanted) if len(keys) > _MOST_CURVES else keys for keys in all_keys]


def _nearest(keys: Floats, wanted: Floats) -> Floats:
    """A file's own keys for the wanted ones, as another file may have other time steps."""
    nearest = [each if each in keys else keys[np.abs(keys - each).argmin()] for each in wanted]
    return np.unique(nearest)


def _series(
    compared: Compared, members: Indices, are_profiles: bool, labels: Labels
) -> ComparedSeries:
    comparison = compared.comparison
    along = comparison.x if are_profiles else comparison.t
    members = members[np.lexsort((comparison.layer[members], along[members]))]
    position = comparison.x[members[0]]
    if are_profiles:
        label = labels.at_time(comparison.t[members[0]])
    else:
        label = "" if np.isnan(position) else labels.at_position(position, digits=6)

    exact = comparison.exact[members]
    curve = (along[members], exact)
    if 1 < len(members) < SAMPLES:
        # The reference may be singular between the results. Its values at them then still stand.
        with suppress(AccuracyError, ProblemError):
            curve = _profile(compared, members) if are_profiles else _history(compared, members)
    errors = comparison.error[members]
    return ComparedSeries(compared.name, label, along[members], exact + errors, errors, *curve)


def _profile(compared: Compared, members: Indices) -> tuple[Floats, Floats]:
    """The reference from the first of the points to the last, with both sides of each jump."""
    comparison = compared.comparison
    edges = Edges(compared.problem).positions
    own_x = comparison.x[members]
    own_layers = comparison.layer[members]
    evenly_spaced = np.linspace(own_x[0], own_x[-1], SAMPLES)[1:-1]
    between = np.setdiff1d(evenly_spaced, edges)
    # Interface i has layer i on its left, and layer i + 1 on its right.
    crossed = np.arange(own_layers[0], own_layers[-1])
    x = np.concatenate([own_x, between, edges[crossed], edges[crossed]])
    layers_between = np.clip(np.searchsorted(edges, between), 1, len(edges) - 1)
    layers = np.concatenate([own_layers, layers_between, crossed, crossed + 1])
    order = np.lexsort((x, layers))
    t = np.full(len(x), comparison.t[members[0]])
    return x[order], _reference(compared, t, x[order], layers[order])


def _history(compared: Compared, members: Indices) -> tuple[Floats, Floats]:
    """The reference from the first of the times to the last, at steps that follow theirs."""
    comparison = compared.comparison
    own_t = comparison.t[members]
    layers = np.unique(comparison.layer[members])
    if len(layers) > 1:
        # The results lie on both sides of a jump, and so on no one curve.
        order = np.lexsort((own_t, comparison.layer[members]))
        starts = np.flatnonzero(np.diff(comparison.layer[members][order])) + 1
        exact = comparison.exact[members][order]
        return np.insert(own_t[order], starts, np.nan), np.insert(exact, starts, np.nan)
    steps = np.linspace(0, len(own_t) - 1, SAMPLES)
    t = np.union1d(own_t, np.interp(steps, np.arange(len(own_t)), own_t))
    x = np.full(len(t), np.nan_to_num(comparison.x[members[0]]))
    return t, _reference(compared, t, x, np.full(len(t), layers[0]))


def _reference(compared: Compared, t: Floats, x: Floats, layers: Indices) -> Floats:
    """Evaluate the solution in just the way that the comparison did."""
    zeros = np.zeros(len(t))
    species = compared.comparison.species
    reference = compare(
        compared.problem, t, x, zeros, layer=layers, quantity=compared.quantity, species=species
    )
    return reference.exact
