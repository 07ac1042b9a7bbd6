"""The benchmarks in the table. Each is a function that returns its rows.

A timed run builds a new problem, solves it and evaluates the solution. To add a benchmark, write
its function in one of these modules, and list it in `benchmarks.MODULE_OF_ROWS`.
"""
