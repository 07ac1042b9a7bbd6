"""Timings against yardsticks in the same run, with every answer checked.

Run `python -m benchmarks`. The modules are:

    problem          the problem that most benchmarks solve
    yardstick        that problem in plain NumPy, which sets the pace
    references       that problem in mpmath, to any precision
    meshes           that problem by finite volumes, in SciPy and in FiPy
    timing           how work is timed and its answer checked
    rows             the benchmarks in the table
    work_precision   the figure of error against time
    report           the table in Markdown

This file must not import NumPy, since the command first limits NumPy to one thread.
"""

# Each benchmark is the function of that name in a module of `rows`. They run in this order.
MODULE_OF_ROWS = {
    "small": "sizes",
    "series": "sizes",
    "layers": "sizes",
    "grid": "sizes",
    "digits": "high_precision",
    "certified": "high_precision",
    "thousand": "high_precision",
    "table": "inlets",
    "signals": "inlets",
    "calls": "inlets",
    "points": "inlets",
    "curved": "high_precision",
    "graded": "graded_layers",
    "species": "chains",
    "sensitivity": "tools",
    "fitting": "tools",
    "cold": "tools",
}
FIGURE = "work-precision"
