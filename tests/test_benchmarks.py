"""The codes that the benchmarks race against give right answers. No time is judged here."""

from importlib import import_module

import mpmath as mp
import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks import MODULE_OF_ROWS, timing
from benchmarks.__main__ import main
from benchmarks.meshes import centres, with_fipy, with_scipy
from benchmarks.problem import LAYERS, TIMES, diffusivities, positions
from benchmarks.references import sealed_face, sealed_face_by_modes
from benchmarks.rows import chains
from benchmarks.timing import WrongAnswer, checked_difference
from benchmarks.yardstick import yardstick


@pytest.mark.parametrize(("count", "points"), [(1, 7), (8, 2), (5000, 3)])
def test_the_yardstick_gives_the_fourier_series_of_a_uniform_slab(count, points):
    diffusivity = 0.5
    roots = (np.arange(40) + 0.5) * np.pi
    amplitudes = 2 / roots * np.exp(-diffusivity * np.outer(TIMES, roots**2))
    modes = np.sin(np.outer(roots, positions(count, points)))
    exact = 1 - amplitudes @ modes
    u = yardstick(np.full(count, diffusivity), TIMES, points)
    assert np.abs(u.reshape(exact.shape) - exact).max() < 1e-13


def test_the_yardstick_and_both_references_agree_on_the_layers():
    with mp.workdps(30):
        exact = [sealed_face(t) for t in TIMES]
        assert abs(sealed_face_by_modes(3) - exact[-1]) < 1e-28
    on_sealed_face = yardstick(diffusivities(LAYERS), TIMES, 2)[:, -1, -1]
    assert np.abs(on_sealed_face - exact).max() < 1e-13


def mesh_error(code, cells_per_layer):
    """The largest error at the cells' centres, which are every second point of the yardstick."""
    points = 2 * cells_per_layer + 1
    x = positions(LAYERS, points).reshape(LAYERS, points)[:, 1::2]
    assert np.allclose(x.ravel(), centres(LAYERS * cells_per_layer))
    exact = yardstick(diffusivities(LAYERS), TIMES, points)[..., 1::2]
    u = code(diffusivities(LAYERS), TIMES, cells_per_layer)
    return np.abs(u.reshape(exact.shape) - exact).max()


@pytest.mark.parametrize("code", [with_scipy, pytest.param(with_fipy, marks=pytest.mark.slow)])
def test_the_meshes_converge_at_second_order(code):
    if code is with_fipy:
        pytest.importorskip("fipy")
    coarse = mesh_error(code, cells_per_layer=8)
    fine = mesh_error(code, cells_per_layer=32)
    order = np.log(coarse / fine) / np.log(4)
    assert fine < 1e-3
    assert order == pytest.approx(2, abs=0.2)


@pytest.mark.slow
def test_a_chain_agrees_with_its_divided_differences():
    answer = chains.by_chain(4, variant=0)
    assert chains.error_of(answer) < 1e-12
    answer[-1] *= 1 + 1e-9
    with pytest.raises(WrongAnswer):
        chains.error_of(answer)


@pytest.mark.parametrize("wrong", [2 + 1e-11, np.nan])
def test_a_wrong_answer_is_caught(wrong):
    with pytest.raises(WrongAnswer):
        checked_difference([1, wrong], [1, 2], 1e-12)


def test_every_benchmark_is_in_the_module_that_is_listed_for_it():
    for name, module in MODULE_OF_ROWS.items():
        assert callable(getattr(import_module(f"benchmarks.rows.{module}"), name))


def test_the_command_writes_its_table(tmp_path, monkeypatch):
    monkeypatch.setattr(timing, "_MOST_RUNS", 2)
    monkeypatch.setattr("benchmarks.__main__._THREAD_VARIABLES", ())  # keeps the environment clean
    result = CliRunner().invoke(main, ["small", "--output", str(tmp_path)])
    assert result.exit_code == 0, result.stderr
    assert "| Table 1 problem |" in result.stdout
    assert (tmp_path / "timings.md").read_text(encoding="utf-8") == result.stdout
