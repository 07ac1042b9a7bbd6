"""Writes the table of `solve` as CSV, JSON or NPZ."""

import json
import math
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from ..numeric.progress import blocks
from .results import Results


def csv_blocks(results: Results) -> Iterator[str]:
    """The text of the CSV file: its header, and then blocks of rows."""
    yield ",".join(results.header) + "\n"
    # A long table is turned into text in blocks, so that its text is never all in memory.
    for block in blocks(results.row_count, len(results.header)):
        columns = {name: results.numerals(name, block) for name in results.header}
        if "species" in columns:
            columns["species"] = list(map(_as_cell, columns["species"]))
        yield "".join(",".join(row) + "\n" for row in zip(*columns.values(), strict=True))


def _as_cell(name: str) -> str:
    """A name such as 1,2-DCE is quoted, as RFC 4180 has it."""
    if "," not in name and '"' not in name:
        return name
    return '"' + name.replace('"', '""') + '"'


def write_csv(results: Results, file: IO[bytes]) -> None:
    """Write the columns below a header, with no metadata.

    Parameters
    ----------
    results
        The table.
    file
        A binary file that is open for writing.

    Examples
    --------
    >>> from io import BytesIO
    >>> row = {"t": 1.0, "layer": 1, "x": 0.5, "u": 0.25, "u_error": 1e-13, "flux": -2.0}
    >>> columns = {name: np.array([value]) for name, value in row.items()}
    >>> file = BytesIO()
    >>> write_csv(Results(columns, "A rod", "summed", None, "0.1.0"), file)
    >>> print(file.getvalue().decode(), end="")
    t,layer,x,u,flux,error
    1.0,1,0.5,0.25,-2.0,1.1e-13
    """
    for block in csv_blocks(results):
        file.write(block.encode())


def write_json(results: Results, file: IO[bytes]) -> None:
    """Write one object, with the metadata and a list for each column.

    Parameters
    ----------
    results
        The table.
    file
        A binary file that is open for writing.

    Examples
    --------
    >>> from io import BytesIO
    >>> row = {"t": 1.0, "layer": 1, "x": 0.5, "u": 0.25, "u_error": 1e-13, "flux": -2.0}
    >>> columns = {name: np.array([value]) for name, value in row.items()}
    >>> file = BytesIO()
    >>> write_json(Results(columns, "A rod", "summed", None, "0.1.0"), file)
    >>> stored = json.loads(file.getvalue())
    >>> stored["title"], stored["u"]
    ('A rod', [0.25])
    """
    document = results.metadata()
    for name in results.header:
        document[name] = [_for_json(value) for value in results.stored(name)]
    file.write(json.dumps(document, allow_nan=False).encode() + b"\n")


def _for_json(value: float | str) -> float | str:
    """JSON has no infinite number. Python and JavaScript both convert the text "Infinity" back."""
    if isinstance(value, str) or math.isfinite(value):
        return value
    return json.dumps(value)


def write_npz(results: Results, file: IO[bytes]) -> None:
    """Write NumPy's archive, with an array for each item of metadata and for each column.

    It opens without pickles, and so has `digits` = 0 in place of None.

    Parameters
    ----------
    results
        The table.
    file
        A binary file that is open for writing.

    Examples
    --------
    >>> from io import BytesIO
    >>> row = {"t": 1.0, "layer": 1, "x": 0.5, "u": 0.25, "u_error": 1e-13, "flux": -2.0}
    >>> columns = {name: np.array([value]) for name, value in row.items()}
    >>> file = BytesIO()
    >>> write_npz(Results(columns, "A rod", "summed", None, "0.1.0"), file)
    >>> np.load(BytesIO(file.getvalue()))["u"]
    array([0.25])
    """
    contents = results.metadata()
    contents["digits"] = results.digits or 0
    for name in results.header:
        contents[name] = results.stored(name)
    # NumPy's signature has an option among the names of the arrays, which no type can express.
    np.savez_compressed(file, **contents)  # type: ignore[arg-type]


# The writer for each ending of a file's name.
WRITERS: dict[str, Callable[[Results, IO[bytes]], None]] = {
    ".csv": write_csv,
    ".json": write_json,
    ".npz": write_npz,
}
