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
TRANSPORT = """
def problem(v=1, capture=1, release=1):
    layers = [Layer(0.5, 1, 2, 1, velocity=3 * v), Layer(0.5, 0.3, traps=[Trap(2 * capture, release, 1)], velocity=-v)]
    return Problem(layers, left=Robin(1, 0.5, 2), right=Inflow(1))
"""


def run_with(slips, program, folder):
    copy = shutil.copytree(Path(multdiff_sym.__file__).parent, folder / "multdiff_sym")
    text = (equations := copy / "symbolic" / "equations.py").read_text(encoding="utf-8")
    for right, wrong in slips.items():
        assert text.count(right) == 1
        text = text.replace(right, wrong)
    equations.write_text(text, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return np.loadtxt(done.stdout.splitlines())


def test_slips_in_the_flow_and_the_traps_change_the_answer(tmp_path):
    slips = {
        "- velocity * u.diff": "- 2 * velocity * u.diff",
        "capacity * velocity * u": "2 * capacity * velocity * u",
        "capture * u - release * w": "3 * capture * u - 5 * release * w",
    }
    slipped = run_with(slips, PROGRAM + TRANSPORT + "print(*answers(problem()))", tmp_path)
    exec(PROGRAM + TRANSPORT, names := {})
    assert slipped == pytest.approx(eval("answers(problem(2, 3, 5))", names), abs=1e-9)


@pytest.mark.parametrize("condition", SLIPS)
def test_a_slip_in_one_condition_changes_the_answer_of_all_four_methods(condition, tmp_path):
    right, wrong, same_as = SLIPS[condition]
    slipped = run_with({right: wrong}, PROGRAM + EVERY_METHOD, tmp_path)
    exec(PROGRAM, names := {})
    true, expected = (
        np.array(eval(f"answers(problem({change}))", names)) for change in ("", same_as)
    )
    assert slipped.shape == (4, 4) and abs(slipped - true).max(axis=1).min() > 0.01
    assert abs(slipped - expected).max() < 1e-5
