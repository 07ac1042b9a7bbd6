"""Stretches joined into the exact steady state or transform ū of a body, as `derive` gives them."""

from collections.abc import Iterator, Sequence

import sympy as sp

from multdiff_sym import Interface, Layer, Problem, Robin
from multdiff_sym.formulas.transformed import transformed
from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE, Domain
from multdiff_sym.symbolic.joining import Relation, Stretch
from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, s

from .claim import Claim, Identity
from .notation import H, laplacian, theta, x
from .package import joining, under_test

# Stretch i lies between edges[i − 1] and edges[i].
edges = sp.symbols("l_:4", positive=True)
gamma = sp.symbols("gamma_:4", positive=True)
q = sp.symbols("q_:4", positive=True)
f = sp.symbols("f_:4", positive=True)
gbar_L, gbar_R, Q = sp.symbols("gbar_L gbar_R Q", real=True)


def claims() -> Iterator[Claim]:
    yield any_functions()
    for dimension in (SLAB, CYLINDER, SPHERE):
        yield infinite_medium(dimension)
    yield whole_problem()


def _at(expression: sp.Expr, position: sp.Expr | int) -> sp.Expr:
    return expression.xreplace({x: sp.S(position)})


def _left_face(u: sp.Expr, edge: sp.Expr, a: sp.Expr, b: sp.Expr, gbar: sp.Expr) -> Identity:
    """Eq. (4)."""
    return Identity(f"the face at {edge}", _at(a * u - b * u.diff(x), edge), gbar)


def _right_face(u: sp.Expr, edge: sp.Expr, a: sp.Expr, b: sp.Expr, gbar: sp.Expr) -> Identity:
    """Eq. (5)."""
    return Identity(f"the face at {edge}", _at(a * u + b * u.diff(x), edge), gbar)


def _interface(before: Stretch, after: Stretch, u: sp.Expr, u_next: sp.Expr) -> Identity:
    """Eq. (10), with the jump in the flux that a delta causes."""
    g = _at(before.conductivity * u.diff(x), before.end)
    g_next = _at(after.conductivity * u_next.diff(x), before.end)
    jump = _at(before.partition * u_next - u, before.end)
    return Identity(
        f"the jumps in u and in the flux at {before.end}",
        [before.resistance * g, g - g_next],
        [jump, before.released],
    )


def _weights(stretches: Sequence[Stretch], left: Relation, right: Relation) -> list[sp.Matrix]:
    """The package's (A, B, 1) in each stretch."""
    rows = joining.joined(stretches, left, right, tidy=lambda relation, *_: relation)
    return [row / row[2] for row in rows]


def _arbitrary_functions(index: int) -> sp.Matrix:
    return sp.Matrix([[sp.Function(f"{name}_{index}")(x) for name in "fgp"]])


def any_functions() -> Claim:
    """The first two stretches meet at an interface, and the last two at a delta."""
    stretches = [
        Stretch(edges[0], edges[1], gamma[1], _arbitrary_functions(0), theta, 1 / H),
        Stretch(edges[1], edges[2], gamma[2], _arbitrary_functions(1), released=Q),
        Stretch(edges[2], edges[3], gamma[2], _arbitrary_functions(2)),
    ]
    identities = []
    for first, second in (stretches[:2], stretches[1:]):
        left = joining.face_relation("left", first, a_L, b_L, gbar_L)
        right = joining.face_relation("right", second, a_R, b_R, gbar_R)
        first_weights, second_weights = _weights([first, second], left, right)
        u_1 = first.functions.dot(first_weights)
        u_2 = second.functions.dot(second_weights)
        identities += [
            _left_face(u_1, first.start, a_L, b_L, gbar_L),
            _right_face(u_2, second.end, a_R, b_R, gbar_R),
            _interface(first, second, u_1, u_2),
        ]
    return Claim(
        "any two stretches, joined at an interface or at a delta, meet the conditions there and on "
        "both faces",
        identities,
    )


def _stretch(dimension: int, i: int, start: sp.Expr, end: sp.Expr, load: sp.Expr) -> Stretch:
    """Stretch i, with the package's solutions of q_i² ū − ∇²ū = load."""
    free = joining.free_solutions(dimension, q[i] ** 2, start, end)
    forced = joining.forced_solution(dimension, q[i] ** 2, load)
    return Stretch(start, end, gamma[i], sp.Matrix([[*free, forced]]))


def _equation(
    dimension: int, i: int, stretch: Stretch, weights: sp.Matrix, load: sp.Expr
) -> Identity:
    images = [q[i] ** 2 * u - sp.expand_func(laplacian(u, x, dimension)) for u in stretch.functions]
    return Identity("q²ū − ∇²ū", weights.dot(images), load)


def infinite_medium(dimension: int) -> Claim:
    """A core, or a slab with a face, in an infinite medium. A load is an initial profile over D."""
    inner_load = f[1] * x**2 if dimension == CYLINDER else f[1] * x
    inner = _stretch(dimension, 1, sp.S.Zero, edges[1], inner_load)
    inner = inner._replace(partition=theta, resistance=1 / H)
    outer = _stretch(dimension, 2, edges[1], sp.oo, f[2])
    if dimension == SLAB:
        left = joining.face_relation("left", inner, a_L, b_L, gbar_L)
    else:
        left = joining.bounded_relation(Domain(dimension, inner=False), "left", inner)
    right = joining.bounded_relation(Domain(dimension, outer=False), "right", outer)
    inner_weights, outer_weights = _weights([inner, outer], left, right)
    u_1 = inner.functions.dot(inner_weights)
    u_2 = outer.functions.dot(outer_weights)
    return Claim(
        f"{GEOMETRIES[dimension]}: ū of a layer in an infinite medium, with symbols for all data, "
        "solves the problem and has no unbounded part",
        [
            _equation(dimension, 1, inner, inner_weights, inner_load),
            _equation(dimension, 2, outer, outer_weights, f[2]),
            _condition_at_zero(dimension, inner, inner_weights),
            _interface(inner, outer, u_1, u_2),
            Identity("the weight of the rising solution outside", outer_weights[0], 0),
        ],
    )


def _condition_at_zero(dimension: int, stretch: Stretch, weights: sp.Matrix) -> Identity:
    """A slab has a face at x = 0. In a core, ū must be bounded there."""
    if dimension == SLAB:
        return _left_face(stretch.functions.dot(weights), sp.S.Zero, a_L, b_L, gbar_L)
    if dimension == CYLINDER:
        return Identity("the weight of K_0 in the core", weights[1], 0)
    residues = [_at(sp.expand(x * u), 0) for u in stretch.functions]
    return Identity("r ū at r = 0", weights.dot(residues), 0)


def _branch(formula: sp.Expr, index: int) -> sp.Expr:
    """The formula with each Piecewise replaced by its case of this index."""
    return formula.replace(sp.Piecewise, lambda *cases: cases[index].expr)


def whole_problem() -> Claim:
    """The delta makes three stretches, so that a relation is carried across two interfaces."""
    layers = [
        Layer(1, 1, 3, initial="x"),
        Layer(2, 4, 5, initial="7*DiracDelta(x - 2)", source="exp(-t)"),
    ]
    problem = Problem(
        layers, interfaces=[Interface(2, 3)], left=Robin(2, 3, "t"), right=Robin(5, 1, 4)
    )
    root_s = q[0]  # with s as a square, ū has no roots in it
    first, second = (u.subs(s, root_s**2) for u in under_test(transformed)(problem).layers)
    u_1 = first
    u_2 = _branch(second, 0)
    u_3 = _branch(second, 1)

    # These hold only the data of the interfaces. The delta releases its mass times γ/D.
    unused = sp.Matrix()
    before = Stretch(0, 1, 3, unused, partition=2, resistance=sp.Rational(1, 3))
    middle = Stretch(1, 2, 5, unused, released=7 * sp.Rational(5, 4))
    after = Stretch(2, 3, 5, unused)
    source = 1 / (root_s**2 + 1)
    return Claim(
        "the ū that `derive` gives for two layers with a profile, a delta and a source solves "
        "their problem",
        [
            Identity("s ū − D ū_xx", root_s**2 * u_1 - u_1.diff(x, 2), x),
            Identity("s ū − D ū_xx", root_s**2 * u_2 - 4 * u_2.diff(x, 2), source),
            Identity("s ū − D ū_xx", root_s**2 * u_3 - 4 * u_3.diff(x, 2), source),
            _left_face(u_1, 0, 2, 3, 1 / root_s**4),
            _right_face(u_3, 3, 5, 1, 4 / root_s**2),
            _interface(before, middle, u_1, u_2),
            _interface(middle, after, u_2, u_3),
        ],
    )
