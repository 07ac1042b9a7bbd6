"""Quadrature rules that invert a Laplace transform."""
