"""The codes that the benchmarks race against give right answers. Nothing here is timed."""

import mpmath as mp
import numpy as np
import pytest

from benchmarks.meshes import centres, finite_volumes, with_fipy
from benchmarks.problem import LAYERS, TIMES, diffusivities, positions
from benchmarks.references import sealed_face, sealed_face_by_modes
from benchmarks.timing import WrongAnswer, checked
from benchmarks.yardstick import yardstick


@pytest.mark.parametrize(("count", "points"), [(1, 7), (8, 2), (5000, 3)])
def test_the_yardstick_gives_the_fourier_series_of_a_uniform_slab(count, points):
    roots = (np.arange(40) + 0.5) * np.pi
    shapes = np.sin(np.outer(roots, positions(count, points)))
    exact = 1 - 2 / roots * np.exp(-0.5 * np.outer(TIMES, roots**2)) @ shapes
    assert (
        np.abs(yardstick(np.full(count, 0.5), TIMES, points).reshape(exact.shape) - exact).max()
        < 1e-13
    )


def test_the_yardstick_and_both_references_agree_on_the_layers():
    with mp.workdps(30):
        exact = [sealed_face(t) for t in TIMES]
        assert abs(sealed_face_by_modes(3) - exact[-1]) < 1e-28
    assert np.abs(yardstick(diffusivities(LAYERS), TIMES, 2)[:, -1, -1] - exact).max() < 1e-13


@pytest.mark.parametrize("code", [finite_volumes, with_fipy])
def test_the_meshes_converge_at_second_order(code):
    if code is with_fipy:
        pytest.importorskip("fipy")
    D, errors = diffusivities(LAYERS), []
    for cells in (8, 32):
        assert np.allclose(
            positions(LAYERS, 2 * cells + 1).reshape(LAYERS, -1)[:, 1::2].flat,
            centres(LAYERS * cells),
        )
        exact = yardstick(D, TIMES, 2 * cells + 1)[..., 1::2].reshape(len(TIMES), -1)
        errors.append(np.abs(code(D, TIMES, cells) - exact).max())
    assert errors[1] < 1e-3
    assert np.log(errors[0] / errors[1]) / np.log(4) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("wrong", [2 + 1e-11, np.nan])
def test_a_wrong_answer_is_caught(wrong):
    with pytest.raises(WrongAnswer):
        checked([1, wrong], [1, 2], 1e-12)
