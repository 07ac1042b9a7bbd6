"""The progress bar appears for long work on a terminal, and nowhere else."""

import io
import sys

import pytest

from multdiff_sym.numeric import progress


@pytest.mark.parametrize(
    ("is_terminal", "delay", "is_shown"), [(True, -1, True), (False, -1, False), (True, 1e9, False)]
)
def test_every_step_is_taken_once_with_or_without_a_bar(is_terminal, delay, is_shown, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_BAR", delay)
    assert list(progress.tracked(range(5), "solving")) == [0, 1, 2, 3, 4]
    assert ("solving" in screen.getvalue()) == is_shown
