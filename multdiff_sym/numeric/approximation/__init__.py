"""Polynomials, fits, and the zeros of functions."""
