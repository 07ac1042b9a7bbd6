"""The block tridiagonal system of several species, and the doubling of a slice.

The paper does not have them. The solver's own array code is run on symbols. Element i has the
matrices k, b, l and r and the loads p and q, and the flows to the right at its two ends are

    k·v_i − b·v_(i+1) + l·v_i − p      and      k·v_i − b·v_(i+1) − r·v_(i+1) + q.

Where the matrices are free symbols, one of them is written in terms of the pivot P that it is a
term of. That is a change of variables and no restriction, and it lets P⁻¹ cancel.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import sympy as sp

from multdiff_sym.numeric.linear.block_algebra import BlockAlgebra
from multdiff_sym.numeric.linear.block_tridiagonal import (
    BlockElements,
    BlockLoads,
    BlockNode,
    BlockRow,
    BlockTridiagonal,
)

from .claim import Claim, Identity
from .package import under_test
from .symbol_arrays import FREE, SYMBOLS, Entries, by_words, free_symbols

slices = under_test("network.cells.slices")


def claims() -> Iterator[Claim]:
    for sizes in ((3,), (1, 2), (2, 1), (1, 1, 1)):
        yield block_algebra(sizes)
    yield cyclic_reduction()
    for is_mirrored in (False, True):
        yield doubling(is_mirrored)
    yield end_rows(first_has_flow=(True, False), last_has_flow=(True, True))
    yield end_rows(first_has_flow=(False, True), last_has_flow=(True, False))


def _symbols(name: str, *shape: int) -> Entries:
    return sp.symarray(name, shape)


def _free_identity(label: str, derived: Iterable[sp.Expr], stated: Iterable[sp.Expr]) -> Identity:
    return Identity(label, list(map(by_words, derived)), list(map(by_words, stated)))


def _elements(*coefficients: Entries) -> BlockElements:
    """From free symbols by element."""
    return BlockElements(*(each[None, None] for each in coefficients))


def block_algebra(sizes: tuple[int, ...]) -> Claim:
    group = np.repeat(range(len(sizes)), sizes)
    is_entry = group[:, None] >= group
    a, b = (np.where(is_entry, _symbols(name, 3, 3), sp.S.Zero) for name in "ab")
    v = _symbols("v", 3)
    algebra = under_test(BlockAlgebra)(SYMBOLS, sizes)
    return Claim(
        "the products and the inverse that skip the zeros of block triangular matrices are the "
        "usual ones",
        [
            Identity("a·b", algebra.product(a, b).ravel(), sp.Matrix(a) * sp.Matrix(b)),
            Identity("a·v", algebra.apply(a, v), sp.Matrix(a) * sp.Matrix(v)),
            Identity("a·a⁻¹", sp.Matrix(a) * sp.Matrix(algebra.inverse(a)), sp.eye(3)),
        ],
        case=f"groups of {', '.join(map(str, sizes))}",
    )


def cyclic_reduction() -> Claim:
    """Three elements take it through both of its cases, an odd and then an even count."""
    k, b, left, right, p, q = (free_symbols(f"{name}_:3") for name in "kblrpq")
    first_pivot, second_pivot, start, end = free_symbols("P_1 P_2 g_0 g_3")
    left[1] = first_pivot - b[0] - right[0] - k[1]
    left[2] = second_pivot - b[1] - right[1] - k[2] + k[1] * first_pivot**-1 * b[1]

    first, last = (
        BlockRow(np.array([[sp.S.One]]), np.array([[False]]), np.array([[known]]))
        for known in (start, end)
    )
    system = under_test(BlockTridiagonal)(FREE, _elements(k, b, left, right), first, last)
    [v], [through] = system.solve(first.known, last.known, BlockLoads(p[None], q[None]))
    entering = through + left * v[:-1] - p
    leaving = through - right * v[1:] + q
    return Claim(
        "for any number of species, the cyclic reduction solves a system of three elements",
        [
            _free_identity("the rows of the inner nodes", leaving[:-1], entering[1:]),
            _free_identity("the flows through the elements", through, k * v[:-1] - b * v[1:]),
            _free_identity("the values at the ends", v[[0, 3]], [start, end]),
        ],
    )


def doubling(is_mirrored: bool) -> Claim:
    """Two copies of an element lie between the values v_0 and v_2."""
    k, b, right, p, q, pivot, v_0, v_2 = free_symbols("k b r p q P v_0 v_2")
    if is_mirrored:
        b = k
        right = pivot / 2 - k
    left = pivot - b - right - k
    element = _elements(*np.array([[k], [b], [left], [right]]))
    if is_mirrored:
        element = element._replace(backward=element.forward, right=element.left)

    loads = BlockLoads(np.array([[p]]), np.array([[q]]))
    _, doubled = slices.doubled_loads(BlockNode(FREE, element, element), loads)
    node = under_test(BlockNode)(FREE, element, element)
    whole = BlockElements(*(each.item() for each in node.merged()))
    through = whole.forward * v_0 - whole.backward * v_2
    flows = [
        through + whole.left * v_0 - doubled.left.item(),
        through - whole.right * v_2 + doubled.right.item(),
    ]

    held, _ = node.spread(loads.left + loads.right)
    middle = node.from_left.item() * v_0 + node.from_right.item() * v_2 + held.item()
    leaving_first = k * v_0 - (b + right) * middle + q
    entering_second = (k + left) * middle - b * v_2 - p
    v_1 = pivot**-1 * (k * v_0 + b * v_2 + p + q)
    stated_flows = [(k + left) * v_0 - b * v_1 - p, k * v_1 - (b + right) * v_2 + q]
    return Claim(
        "for any number of species, a doubled slice has the end flows of its two halves",
        [
            _free_identity("the flow in the middle", [leaving_first], [entering_second]),
            _free_identity("the value in the middle", [middle], [v_1]),
            _free_identity("the flows at the ends", flows, stated_flows),
        ],
        case="mirrored" if is_mirrored else "with a flow",
    )


def end_rows(first_has_flow: tuple[bool, bool], last_has_flow: tuple[bool, bool]) -> Claim:
    """One element with a parent and its daughter. A species whose row has no flow is held."""
    k, b, left, right = (np.tril(_symbols(name, 2, 2))[..., None] for name in "kblr")
    p, q = (_symbols(name, 2, 1) for name in "pq")
    first = _row("L", first_has_flow)
    last = _row("R", last_has_flow)
    algebra = BlockAlgebra(SYMBOLS, [1, 1])
    system = under_test(BlockTridiagonal)(algebra, BlockElements(k, b, left, right), first, last)
    v, through = system.solve(first.known, last.known, BlockLoads(p, q))

    v_0, v_1 = v[:, :1], v[:, 1:]
    entering = through + left[..., 0] @ v_0 - p
    leaving = through - right[..., 0] @ v_1 + q
    on_first = first.value * v_0 + np.where(first.has_flow, entering, 0)
    on_last = last.value * v_1 - np.where(last.has_flow, leaving, 0)
    conducted = k[..., 0] @ v_0 - b[..., 0] @ v_1
    held = "daughter" if first_has_flow[0] else "parent"
    return Claim(
        "a parent and its daughter meet their conditions, where those are of different kinds",
        [
            Identity("the first rows", on_first.ravel(), first.known.ravel()),
            Identity("the last rows", on_last.ravel(), last.known.ravel()),
            Identity("the flow through the element", through.ravel(), conducted.ravel()),
        ],
        case=f"the {held} is held on the first face",
    )


def _row(side: str, has_flow: tuple[bool, bool]) -> BlockRow:
    mask = np.array(has_flow)[:, None]
    value = np.where(mask, _symbols(f"a_{side}", 2, 1), sp.S.One)
    return BlockRow(value, mask, _symbols(f"g_{side}", 2, 1))
