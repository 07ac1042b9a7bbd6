"""Numerical tools that know nothing of the equation that the package solves.

Each part may import only those above it in this list:

    bits                   The numbers of bits and digits that the whole package shares.
    progress, exp_series   Single modules that need nothing else here.
    enclosures/            Balls that are sure to hold the value of a formula or of a constant.
    arithmetics/           The number systems that an algorithm may work in: doubles, balls, mpmath.
    linear/                Tridiagonal and banded linear systems.
    approximation/         Polynomials, piecewise interpolation, and the zeros of functions.
    expressions/           SymPy formulas: compiled, cut at their switches, factored and compared.

Start with `arithmetics/arithmetic.py`, since nearly every algorithm of the package is written
against the interface that it describes.
"""
