"""Every cell of the table in docs/features.md is true of a small problem with that feature."""

import re
from pathlib import Path

import pytest

from multdiff_sym import (
    Blocks,
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Reaction,
    Table,
    Trap,
    derive,
    solve,
)

pytestmark = pytest.mark.slow

PAGE = Path(__file__).parent.parent / "docs" / "features.md"
LINK = re.compile(r"\[(.*?)\]\(.*?\)")

# Every body starts at x = 1, so that one position is inside slabs and shells alike.
X = 1.5
T = 1


def body(layer=None, **changes):
    """One layer whose faces are held at 1 and 0, with changes to the layer and to the problem."""
    properties = {"thickness": 1, "diffusivity": 1} | (layer or {})
    plain = {"layers": [Layer(**properties)], "left": Dirichlet(1), "right": Dirichlet(0)}
    return Problem(start=1, **(plain | changes))


PROBLEMS = {
    "Finite slabs, with any faces and interfaces": body(
        layers=[Layer(1, 1), Layer(1, 2)], interfaces=[Interface(2, 3)], right=Convective(1, 0)
    ),
    "Parameters": body({"diffusivity": "D"}, parameters={"D": 1}),
    "Cylinders": body(geometry="cylinder"),
    "Spheres": body(geometry="sphere"),
    "Infinite layers": body({"thickness": "inf"}, right=None),
    "Stirred layers": body(layers=[Layer(1, 1), Layer(1, "inf")], right=Inflow(0)),
    "Decay or growth": body({"decay": 1}),
    "Sources": body({"source": 1}),
    "Flow through a slab": body({"velocity": 1}),
    "Radial flow": body({"velocity": "1/x"}, geometry="cylinder"),
    "Traps": body({"traps": [Trap(1, 1)]}),
    "Blocks": body({"blocks": [Blocks(1, 1, 1)]}),
    "Graded layers": body({"diffusivity": "x"}),
    "Species": body(species=["A", "B"], reactions=[Reaction("A", "B", 1)]),
    r"Boundary data such as $t$, $e^{-t}$ or $\sin t$": body(
        left=Dirichlet("t + exp(-t) + sin(t)")
    ),
    r"Boundary data such as $\tanh t$": body(left=Dirichlet("t*tanh(t)")),
    "Boundary data from a table": body(left=Dirichlet(Table([0, 2], [0, 1]))),
    "Boundary data from a Python function": body(left=Dirichlet(lambda t: t)),
    "Initial values such as $x^2$ or $e^{-x}$": body({"initial": "x^2 + exp(-x)"}),
    r"Initial values such as $\tanh x$": body({"initial": "tanh(x)"}),
    "Initial values from a table": body({"initial": Table([1, 2], [0, 1])}),
    "Initial values from a Python function": body({"initial": lambda x: x}),
}


def cells_of(line):
    plain = LINK.sub(r"\1", line).replace("`", "")
    return [cell.strip() for cell in plain.strip("|").split("|")]


def read_table():
    """The page's verdicts, by feature and then by column."""
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    header, _rule, *rows = [cells_of(line) for line in lines if line.startswith("|")]
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


def value_of(problem, **options):
    solution = solve(problem, **options)
    if problem.species:
        solution = solution["B"]
    return solution(X, T)


def verdict_on(problem, column, expected):
    """Try one cell. An answer counts only if it agrees with the expected value."""
    try:
        if column == "derive":
            has_transform = derive(problem).layers[0].transform is not None
            return "yes" if has_transform else "partly"
        options = {"certify": True} if column == "certify" else {"method": column}
        value = value_of(problem, **options)
    except ProblemError:
        return "no"
    # The series is truncated after 50 terms, and its error falls as their number cubed.
    tolerance = 50**-3 if column == "series" else 1e-11
    assert value == pytest.approx(expected, abs=tolerance), column
    return "yes"


def test_each_row_has_a_problem():
    assert set(read_table()) == set(PROBLEMS)


@pytest.mark.parametrize("feature", PROBLEMS)
def test_the_row_is_true(feature):
    problem = PROBLEMS[feature]
    stated = read_table()[feature]
    # The default method has answered, or this line raises.
    expected = value_of(problem)
    others = [column for column in stated if column != "summed"]
    found = {column: verdict_on(problem, column, expected) for column in others}
    assert stated == {"summed": "yes"} | found


def test_digits_work_with_every_method_but_unified():
    problem = body()
    for method in ["summed", "series", "classical"]:
        assert 0 < value_of(problem, method=method, digits=20) < 1
    with pytest.raises(ProblemError, match="unified"):
        value_of(problem, method="unified", digits=20)
