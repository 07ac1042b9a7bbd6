"""Timings against yardsticks in the same run, with every answer checked. Run `python -m benchmarks`."""

# Each of these is a function in `rows`.
ROWS = (
    "small",
    "series",
    "layers",
    "grid",
    "digits",
    "certified",
    "thousand",
    "table",
    "signals",
    "calls",
    "points",
    "curved",
    "sensitivity",
    "fitting",
    "cold",
)
FIGURE = "work-precision"
