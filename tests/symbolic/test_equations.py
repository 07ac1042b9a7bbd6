"""`equations.py` is the one statement of the problem: a slip in any of its conditions reaches all four methods."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import multdiff_sym

# Each slip is the same as a change of the problem's data, so the test knows the answer that it must give.
SLIPS = {
    "equation": ("diffusivity * laplacian", "2 * diffusivity * laplacian", "D=2"),
    "flux": ("conductivity * slope", "2 * conductivity * slope", "gamma=2"),
    "left face": ("a * u - b * slope", "a * u - 2 * b * slope", "b_left=2"),
    "right face": ("a * u + b * slope", "2 * a * u + b * slope", "a_right=2"),
    "partition": ("partition * u_next", "2 * partition * u_next", "theta=2"),
    "transfer": ("resistance * crossing", "2 * resistance * crossing", "H=0.5"),
}
PROGRAM = """
from multdiff_sym import *

def problem(D=1, gamma=1, b_left=1, a_right=1, theta=1, H=1):
    layers = [Layer(0.5, D, 2 * gamma, initial=1), Layer(0.5, 0.3 * D, gamma)]
    faces = dict(left=Robin(1, 0.5 * b_left, 2), right=Robin(3 * a_right, 1, -1))
    return Problem(layers, interfaces=[Interface(1.5 * theta, 4 * H)], **faces)

def answers(problem, method="summed", **options):
    u = solve(problem, method=method, **options)
    return [*u([0.2, 0.8], 0.3), *u.flux([0.2, 0.8], 0.3)]
"""
EVERY_METHOD = """
for method in ("summed", "series", "classical", "unified"):
    print(*answers(problem(), method, terms=300 if method == "series" else None))
"""


@pytest.mark.parametrize("condition", SLIPS)
def test_a_slip_in_one_condition_changes_the_answer_of_all_four_methods(condition, tmp_path):
    right, wrong, same_as = SLIPS[condition]
    copy = shutil.copytree(Path(multdiff_sym.__file__).parent, tmp_path / "multdiff_sym")
    text = (equations := copy / "symbolic" / "equations.py").read_text(encoding="utf-8")
    assert text.count(right) == 1
    equations.write_text(text.replace(right, wrong), encoding="utf-8")
    done = subprocess.run([sys.executable, "-c", PROGRAM + EVERY_METHOD], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    exec(PROGRAM, names := {})
    true, expected = (np.array(eval(f"answers(problem({change}))", names)) for change in ("", same_as))
    slipped = np.loadtxt(done.stdout.splitlines())
    assert slipped.shape == (4, 4) and abs(slipped - true).max(axis=1).min() > 0.01
    assert abs(slipped - expected).max() < 1e-5
