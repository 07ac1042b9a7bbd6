"""`equations.py` is the one statement of the problem, so a slip in it reaches every method.

Each slip multiplies one term by a constant, which is the same as a change of the problem's data. So
the answer that it must give is known. The slips are planted together in a copy of the package, and
this file is run as a script on that copy.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import multdiff_sym
from multdiff_sym import Inflow, Interface, Layer, Problem, Robin, Trap, solve


def slab(diffusivity=1, conductivity=1, b_left=1, a_right=1, partition=1, resistance=1):
    layers = [
        Layer(0.5, diffusivity, 2 * conductivity, initial=1),
        Layer(0.5, 0.3 * diffusivity, conductivity),
    ]
    return Problem(
        layers,
        interfaces=[Interface(1.5 * partition, 4 / resistance)],
        left=Robin(1, 0.5 * b_left, 2),
        right=Robin(3 * a_right, 1, -1),
    )


def transport(velocity=1, capture=1, release=1):
    layers = [
        Layer(0.5, 1, 2, 1, velocity=3 * velocity),
        Layer(0.5, 0.3, traps=[Trap(2 * capture, release, 1)], velocity=-velocity),
    ]
    return Problem(layers, left=Robin(1, 0.5, 2), right=Inflow(1))


# Each slip is the text in `equations.py`, and what replaces it.
SLAB_SLIPS = {
    "diffusivity * laplacian(u": "2 * diffusivity * laplacian(u",
    "conductivity * slope": "3 * conductivity * slope",
    "a * u - b * slope": "a * u - 2 * b * slope",
    "a * u + b * slope": "2 * a * u + b * slope",
    "partition * u_next": "2 * partition * u_next",
    "resistance * crossing": "2 * resistance * crossing",
}
SLAB_CHANGES = {
    "diffusivity": 2,
    "conductivity": 3,
    "b_left": 2,
    "a_right": 2,
    "partition": 2,
    "resistance": 2,
}
TRANSPORT_SLIPS = {
    "- velocity * u.diff": "- 2 * velocity * u.diff",
    "capacity * velocity * u": "2 * capacity * velocity * u",
    "capture * u - release * w": "3 * capture * u - 5 * release * w",
}
TRANSPORT_CHANGES = {"velocity": 2, "capture": 3, "release": 5}


def answers(problem, method="summed"):
    """u and the flux at a point in each layer."""
    u = solve(problem, method=method, terms=300 if method == "series" else None)
    positions = [0.2, 0.8]
    return np.concatenate([u(positions, 0.3), u.flux(positions, 0.3)])


def answers_with_slips(slips, folder, problem_name, methods):
    """A row of `answers` for each method, from a copy of the package that has the slips."""
    copy = shutil.copytree(Path(multdiff_sym.__file__).parent, folder / "multdiff_sym")
    path = copy / "symbolic" / "equations.py"
    text = path.read_text(encoding="utf-8")
    for right, wrong in slips.items():
        assert text.count(right) == 1
        text = text.replace(right, wrong)
    path.write_text(text, encoding="utf-8")

    command = [sys.executable, __file__, problem_name, *methods]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return np.loadtxt(done.stdout.splitlines())


@pytest.mark.slow
def test_slips_in_the_conditions_change_the_answers_of_all_four_methods(tmp_path):
    methods = ["summed", "series", "classical", "unified"]
    found = answers_with_slips(SLAB_SLIPS, tmp_path, "slab", methods)
    assert found.shape == (4, 4)
    assert abs(found - answers(slab(**SLAB_CHANGES))).max() < 1e-5


@pytest.mark.parametrize("missed", SLAB_CHANGES)
def test_a_method_that_missed_one_of_those_slips_would_be_noticed(missed):
    with_all = answers(slab(**SLAB_CHANGES))
    without_one = answers(slab(**SLAB_CHANGES | {missed: 1}))
    assert abs(with_all - without_one).max() > 0.01


@pytest.mark.slow
def test_slips_in_the_flow_and_the_traps_change_the_answer(tmp_path):
    found = answers_with_slips(TRANSPORT_SLIPS, tmp_path, "transport", ["summed"])
    assert found == pytest.approx(answers(transport(**TRANSPORT_CHANGES)), abs=1e-9)


if __name__ == "__main__":
    problem_name, *methods = sys.argv[1:]
    problem = {"slab": slab, "transport": transport}[problem_name]()
    for method in methods:
        print(*answers(problem, method))
