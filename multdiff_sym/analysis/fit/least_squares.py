"""`fit`: parameters from readings, by weighted nonlinear least squares.

The fit minimises χ² = Σ ((reading − model)/σ)². The standard errors are those of the problem
linearised at the minimum. If σ is not given, it is estimated as √(Σ residual²/(n − p)) from the n
readings and p parameters.

The search does not vary a parameter itself, but a coordinate z, of which the parameter is an
exponential or a sinh (see `coordinates`). An *axis* is that map for one parameter. The *scatter* is
the standard deviation of the residuals over σ: it is 1 if σ is given, and else the estimate of σ.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from itertools import compress, count

import numpy as np
from numpy.typing import ArrayLike

from ...errors import AccuracyError, ProblemError, counted, shown, warn
from ...model.argument_types import NumberLike, NumbersLike
from ...model.arguments import is_choice
from ...model.problem import Problem
from ...numeric.arithmetics import Floats
from ...numeric.progress import tracked
from ...threads import exclusively
from ..readings import Readings
from .coordinates import Coordinate, coordinates
from .fit_result import Fit
from .minimum import Minimum
from .objective import Objective
from .reading_sets import ReadingSets
from .weights import warn_of_equal_weights

# The relative accuracy of the search. Even for exact readings, no smaller scatter is claimed.
_SEARCH_ACCURACY = 1e-9


@exclusively
def fit(
    problem: Problem,
    vary: Iterable[str] | Mapping[str, Sequence[NumberLike | None] | None],
    t: NumbersLike | None = None,
    x: NumbersLike | None = None,
    values: ArrayLike | None = None,
    quantity: str = "u",
    sigma: ArrayLike | None = None,
    *,
    layer: ArrayLike | None = None,
    readings: Readings | Iterable[Readings] | None = None,
    species: str | None = None,
) -> Fit:
    """Fit parameters of a problem to readings, by minimising Σ ((reading − solution)/sigma)².

    Parameters
    ----------
    problem : Problem
        Its parameters' values are the first guess.
    vary : str, list of str, or mapping of str to (low, high)
        The names of the parameters to fit. A mapping gives their bounds, with None for no bound.
    t, x : array_like
        The times and the positions of the readings, in any shapes that `compare` takes. One that
        is a formula, such as x="L", moves with the parameters. The time "inf" is the steady state.
    values : array_like
        The readings.
    quantity : str, default "u"
        What was recorded: "u", "flux", "passed", "amount", "gradient" or "trapped", or a formula of
        those, x, t and the parameters, such as "b - gain*u". For "amount", x may be None.
    sigma : array_like, optional
        The standard deviation of all the readings, or of each. By default one is estimated from
        the residuals.
    layer : array_like, optional
        The layer of each reading, counted from 1. By default a reading on an interface is taken
        to be on its left side.
    readings : list of Readings, optional
        Several sets of readings, in place of the arguments from `t` to `layer`. Either every set
        has a sigma or none has. Without sigma, every reading of every set has the same weight.
    species : str, optional
        The species that was measured, if the problem has species. For several species, give each
        its own set in `readings`.

    Returns
    -------
    Fit
        The fitted `values`, their standard `errors` and `correlation`, the `residuals`, and the
        `problem` that has those values.

    Raises
    ------
    AccuracyError
        If the search does not converge.

    Warns
    -----
    UserWarning
        If the standard errors cannot be trusted: a parameter is undetermined or on a bound, or the
        residuals follow a trend or are far larger than `sigma`. Also if sets without sigma are of
        different quantities, or their residuals are of very different sizes.

    Examples
    --------
    These readings are erfc(x/√(4Dt)) with D = 0.5, rounded to two digits.

    >>> from multdiff_sym import Dirichlet, Layer, Problem, fit
    >>> soil = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1})
    >>> result = fit(soil, ["D"], t=[1, 2, 4], x=1, values=[0.32, 0.48, 0.62])
    >>> print(f"D = {result.values['D']:.3f} ± {result.errors['D']:.3f}")
    D = 0.505 ± 0.002
    """
    # SciPy's optimisers are slow to import, and most commands do not need them.
    from .search import best_minimum

    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, got {shown(problem)}; read a file with load(path)")
    if readings is None:
        data = _one_set(t, x, values, quantity, sigma, layer, species)
    else:
        _check_nothing_beside_readings(
            quantity, t=t, x=x, values=values, sigma=sigma, layer=layer, species=species
        )
        data = _several_sets(readings)
    data.check_species(problem)
    axes = coordinates(problem, vary, data)
    _check_enough_readings(data, len(axes))
    with closing(tracked(count(), "solves")) as progress:
        objective = Objective(problem, axes, data, progress)
        minimum = best_minimum(objective)
    fitted = objective.values_at(minimum.z)
    if not minimum.has_converged:
        raise _not_converged(fitted)

    scatter = _estimated_sigma(minimum, objective.norm) if data.sigma is None else 1
    errors, correlation = _uncertainty(axes, minimum, scatter)
    _warn_of_parameters(axes, minimum, scatter)
    _warn_of_residuals(minimum, is_sigma_known=data.sigma is not None)
    residuals = minimum.residuals * objective.sigma
    warn_of_equal_weights(data, residuals)
    if len(data.sets) == 1:
        residuals = residuals.reshape(data.sets[0]._shape)
    return Fit(
        values=fitted,
        errors=dict(zip(fitted, errors.tolist(), strict=True)),
        correlation=correlation,
        residuals=residuals,
        problem=problem.subs(**fitted),
        _readings=data,
    )


def _one_set(
    t: NumbersLike | None,
    x: NumbersLike | None,
    values: ArrayLike | None,
    quantity: str,
    sigma: ArrayLike | None,
    layer: ArrayLike | None,
    species: str | None,
) -> ReadingSets:
    if t is None or values is None:
        raise ProblemError("there is nothing to fit; give t, x and values, or readings=[...]")
    return ReadingSets([Readings(t, x, values, quantity, sigma, layer, species=species)])


def _several_sets(readings: Readings | Iterable[Readings]) -> ReadingSets:
    sets = list(readings) if isinstance(readings, Iterable) else [readings]
    if not sets:
        raise ProblemError("readings is empty; give at least one Readings(...)")
    for each in sets:
        if not isinstance(each, Readings):
            raise ProblemError(f"readings must be a list of Readings(...), got {shown(each)}")
    return ReadingSets(sets)


def _check_nothing_beside_readings(quantity: object, **others: object) -> None:
    given = [name for name, value in others.items() if value is not None]
    if not is_choice(quantity, ["u"]):
        given.append("quantity")
    if given:
        raise ProblemError(
            f"{given[0]} cannot be given beside readings; give it to each Readings(...)"
        )


def _check_enough_readings(data: ReadingSets, parameter_count: int) -> None:
    # It takes one more reading to estimate sigma.
    fewest = parameter_count + 1 if data.sigma is None else parameter_count
    if len(data.values) < fewest:
        readings = counted(len(data.values), "reading")
        parameters = counted(parameter_count, "parameter")
        raise ProblemError(
            f"{readings} cannot give {parameters} with standard errors; give more, or vary fewer"
        )


def _not_converged(fitted: dict[str, float]) -> AccuracyError:
    last_values = ", ".join(f"{name} = {value:.3g}" for name, value in fitted.items())
    return AccuracyError(
        f"the fit did not converge, and ended at {last_values}; check the units and the quantity, "
        "start nearer, or give bounds. A position on a face that moves must be given as a formula, "
        "such as x = L"
    )


def _degrees_of_freedom(minimum: Minimum) -> int:
    return len(minimum.residuals) - len(minimum.z)


def _estimated_sigma(minimum: Minimum, norm_of_readings: float) -> float:
    """Return √(Σ residual²/(n − p)), or what the search can resolve if that is more."""
    norm_of_residuals = max(minimum.chi, _SEARCH_ACCURACY * norm_of_readings)
    return norm_of_residuals / math.sqrt(_degrees_of_freedom(minimum))


def _uncertainty(axes: list[Coordinate], minimum: Minimum, scatter: float) -> tuple[Floats, Floats]:
    """Return the parameters' standard errors and correlations, from the covariance of z.

    `scatter` is the standard deviation of the minimum's residuals.
    """
    slopes = np.array([axis.slope(z) for axis, z in zip(axes, minimum.z, strict=True)])
    deviations = np.sqrt(np.diag(minimum.covariance))
    errors = np.where(minimum.is_undetermined, np.inf, deviations * np.abs(slopes) * scatter)
    # A negative parameter falls as its z rises, which reverses its correlations.
    signed = np.where(minimum.is_undetermined, np.nan, deviations) * np.sign(slopes)
    return errors, minimum.covariance / np.outer(signed, signed)


def _warn_of_parameters(axes: list[Coordinate], minimum: Minimum, scatter: float) -> None:
    names = [axis.name for axis in axes]

    undetermined = list(compress(names, minimum.is_undetermined))
    advice = "vary fewer parameters, start nearer, or add readings of another kind"
    if len(undetermined) == 1:
        warn(f"the readings cannot determine {undetermined[0]}; {advice}")
    elif undetermined:
        listed = " and ".join(undetermined)
        warn(f"the readings cannot tell {listed} apart, or do not depend on them; {advice}")

    # Where the parameter is start·exp(z), the standard error of z is its relative error.
    is_exponential = np.array([axis.scale is None for axis in axes])
    errors_of_z = np.sqrt(np.diag(minimum.covariance)) * scatter
    is_vague = is_exponential & (errors_of_z > 1) & ~minimum.is_undetermined
    if is_vague.any():
        listed = " and ".join(compress(names, is_vague))
        warn(
            f"the readings hardly determine {listed}: "
            "an error larger than the value is only a rough guide"
        )

    if minimum.is_on_bound.any():
        listed = " and ".join(compress(names, minimum.is_on_bound))
        warn(
            f"the fit ends on a bound of {listed}, where standard errors do not hold; "
            "widen it, or vary fewer"
        )


def _warn_of_residuals(minimum: Minimum, is_sigma_known: bool) -> None:
    consequence = "so the errors are too small; the problem may not describe the readings"
    # χ² has the mean ν and the standard deviation √(2ν). The limit is generous in both, since a
    # stated sigma is itself an estimate.
    nu = _degrees_of_freedom(minimum)
    chi_squared_limit = 2 * nu + 10 * math.sqrt(2 * nu)
    if minimum.has_trend:
        warn(f"the residuals follow a trend, {consequence}")
    elif is_sigma_known and nu > 0 and minimum.chi**2 > chi_squared_limit:
        warn(f"the residuals are far larger than sigma, {consequence}")
