"""Writes the result of a fit as JSON, for another program to read."""

import json
import math
from typing import IO

from .. import __version__
from ..analysis.fit.fit_result import Fit
from .sections import FORMAT


def write_fit(result: Fit, file: IO[bytes]) -> None:
    """Write one object, with the values, their standard errors and their correlations by name.

    Whatever the readings do not determine is null, so that it cannot be taken for a result.
    """
    errors = {name: _finite(error) for name, error in result.errors.items()}
    values = {
        name: None if errors[name] is None else float(value)
        for name, value in result.values.items()
    }
    # Rounding may put a correlation just above 1.
    matrix = result.correlation.clip(-1, 1)
    correlations = {
        name: dict(zip(values, map(_finite, row), strict=True))
        for name, row in zip(values, matrix, strict=True)
    }
    document = {
        "format": FORMAT,
        "version": __version__,
        "title": result.problem.title,
        "values": values,
        "errors": errors,
        "correlations": correlations,
        "rms": _finite(result.rms),
        "readings": result.residuals.size,
    }
    file.write(json.dumps(document, allow_nan=False, indent=2).encode() + b"\n")


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
