"""The typical size of a parameter, which sets the length of the first steps of a search.

It is the size of the first guess. A guess of 0 has none, so the parameter is then measured by its
effect: on the solution if the body depends on it, and otherwise on the modelled readings.
"""

import numpy as np

from ...errors import AccuracyError, ProblemError
from ...model.problem import Problem, names_used
from ...numeric.enclosures import rounded
from ..sensitivity.varied_parameter import TRIAL_VALUES, VariedParameter, size_of
from .reading_sets import ReadingSets

# A smaller relative change in the modelled readings may be the solver's error.
_CLEAR_CHANGE = 1e-9


def typical_size(problem: Problem, name: str, data: ReadingSets) -> float:
    """Return a positive size for the parameter."""
    start = rounded(problem.parameters[name])
    if start != 0:
        return abs(start)
    times = np.unique(data.times(problem))
    is_in_body = name in problem.parameters.needed_for(names_used(problem))
    has_own_parameters = any(readings.set for readings in data.sets)
    is_one_transient = np.isfinite(times).all() and not has_own_parameters
    # A product of a reaction may be 0 without the parameter. Only its readings then have a scale.
    if is_in_body and is_one_transient and not problem.species:
        return size_of(VariedParameter(problem, name), "u", times)
    return _size_by_readings(problem, name, data)


def _size_by_readings(problem: Problem, name: str, data: ReadingSets) -> float:
    """The value that would change some set by the size of its readings, or 1 if none seems to."""
    at_zero = data.modelled(problem)
    # The model's own size counts too, as its rounding errors are in proportion to that.
    magnitudes = data.split(np.maximum(np.abs(data.values), np.abs(at_zero)))
    sizes = np.concatenate([np.full(len(each), each.max()) for each in magnitudes])
    sizes[sizes == 0] = sizes.max()

    for trial in TRIAL_VALUES.tolist():
        for value in (trial, -trial):
            try:
                modelled = data.modelled(problem.subs(**{name: value}))
            except (ProblemError, AccuracyError):
                continue
            change = float((np.abs(modelled - at_zero) / sizes).max())
            if change > _CLEAR_CHANGE:
                return trial / change
            break  # this size is too small to show, whatever its sign
    return 1.0
