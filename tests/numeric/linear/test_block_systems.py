"""The block algebra and the block tridiagonal system, against dense matrices."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from multdiff_sym.numeric.arithmetics import DOUBLES
from multdiff_sym.numeric.linear.block_algebra import BlockAlgebra
from multdiff_sym.numeric.linear.block_elimination import inverse_by_blocks, solve_by_blocks
from multdiff_sym.numeric.linear.block_tridiagonal import (
    BlockElements,
    BlockLoads,
    BlockRow,
    BlockTridiagonal,
)

GROUPS = [[1], [3], [1, 1, 1], [1, 2, 1]]


def complex_numbers(rng, *shape):
    return rng.uniform(-1, 1, shape) + 1j * rng.uniform(-1, 1, shape)


def matrices(rng, sizes, *shape):
    """Block triangular ones, whose diagonal dominates."""
    count = sum(sizes)
    group = np.repeat(np.arange(len(sizes)), sizes)
    entries = complex_numbers(rng, *shape, count, count) * (group[:, None] >= group)
    return np.moveaxis(entries + 2 * count * np.eye(count), (-2, -1), (0, 1))


@pytest.mark.parametrize("sizes", GROUPS)
def test_the_algebra_agrees_with_dense_matrices(sizes):
    rng = np.random.default_rng(0)
    algebra = BlockAlgebra(DOUBLES, sizes)
    a = matrices(rng, sizes, 5)
    b = matrices(rng, sizes, 5)
    vector = complex_numbers(rng, sum(sizes), 5)

    assert algebra.product(a, b) == pytest.approx(np.einsum("ikn,kjn->ijn", a, b), rel=1e-13)
    assert algebra.apply(a, vector) == pytest.approx(np.einsum("ikn,kn->in", a, vector), rel=1e-13)
    dense_inverse = np.linalg.inv(a.T).T
    assert algebra.inverse(a) == pytest.approx(dense_inverse, abs=1e-15)


def test_a_huge_later_unknown_does_not_disturb_an_earlier_one():
    algebra = BlockAlgebra(DOUBLES, [1, 1])
    inverse = algebra.inverse(np.array([[[2], [0]], [[2.0**300], [4]]]))
    assert inverse[..., 0].tolist() == [[0.5, 0], [-(2.0**297), 0.25]]
    assert algebra.apply(inverse, np.array([[1], [2.0**400]]))[0] == 0.5


@pytest.mark.parametrize("size", [1, 2, 6])
def test_elimination_by_blocks_agrees_with_a_dense_solve(size):
    rng = np.random.default_rng(size)
    matrix = matrices(rng, [6], 4).T
    right_sides = complex_numbers(rng, 4, 6, 3)
    expected = np.linalg.solve(matrix, right_sides)
    assert solve_by_blocks(matrix, right_sides, size) == pytest.approx(expected, abs=1e-15)
    assert inverse_by_blocks(matrix, size) == pytest.approx(np.linalg.inv(matrix), abs=1e-15)


def dense_solution(elements, loads, first, last):
    """The values by unknown and node, and `through` by unknown and element."""
    size, _, count = elements.forward.shape
    matrix = np.zeros((count + 1, size, count + 1, size), complex)
    known = np.zeros((count + 1, size), complex)
    for index in range(count):
        forward, backward, left, right = (each[..., index] for each in elements)
        matrix[index, :, index] += forward + left
        matrix[index, :, index + 1] -= backward
        matrix[index + 1, :, index] -= forward
        matrix[index + 1, :, index + 1] += backward + right
    known[:-1] += loads.left.T
    known[1:] += loads.right.T
    for node, row in ((0, first), (count, last)):
        matrix[node] *= row.has_flow[..., None]
        matrix[node, :, node] += block_diag(*row.value)
        known[node] = (known[node, :, None] * row.has_flow + row.known)[:, 0]

    flat = np.linalg.solve(matrix.reshape(known.size, -1), known.ravel())
    value = flat.reshape(known.shape).T
    sent = np.einsum("ikn,kn->in", elements.forward, value[:, :-1])
    returned = np.einsum("ikn,kn->in", elements.backward, value[:, 1:])
    return value, sent - returned


def end_row(rng, size):
    has_flow = rng.random((size, 1)) < 0.5
    value = np.where(has_flow, rng.random((size, 1)), 1)
    return BlockRow(value, has_flow, complex_numbers(rng, size, 1))


@pytest.mark.parametrize("count", [1, 2, 3, 7, 8, 13])
@pytest.mark.parametrize("sizes", GROUPS)
def test_the_system_agrees_with_a_dense_solve(sizes, count):
    rng = np.random.default_rng(count)
    size = sum(sizes)
    elements = BlockElements(*(matrices(rng, sizes, count) for _ in range(4)))
    loads = BlockLoads(*complex_numbers(rng, 2, size, count))
    first = end_row(rng, size)
    last = end_row(rng, size)

    system = BlockTridiagonal(BlockAlgebra(DOUBLES, sizes), elements, first, last)
    value, through = system.solve(first.known, last.known, loads)
    expected_value, expected_through = dense_solution(elements, loads, first, last)
    assert value == pytest.approx(expected_value, abs=1e-14)
    assert through == pytest.approx(expected_through, abs=1e-13)
