"""Solutions in bodies of unit diffusivity, in which the effect of a function is known exactly."""

from multdiff_sym import Inflow, Layer, Problem, solve


def rod(left, **options):
    """A rod of unit length with this left face and a sealed right end.

    u at x = 0 is the function of a `Dirichlet` face, and the amount is the integral of an `Inflow`.
    """
    return solve(Problem([Layer(1, 1)], left=left, right=Inflow(0)), **options)


def jointed_rod(left, **options):
    """The same rod, stated as two layers."""
    return solve(Problem([Layer(0.4, 1), Layer(0.6, 1)], left=left, right=Inflow(0)), **options)


def sealed_rod(digits=None, **layer):
    """A rod with both ends sealed, and these further keys of its layer."""
    problem = Problem([Layer(1, 1, **layer)], left=Inflow(0), right=Inflow(0))
    return solve(problem, digits=digits)


def half_space(left, digits=None):
    """The half-space x ≥ 0, stated as two layers."""
    return solve(Problem([Layer(0.25, 1), Layer("inf", 1)], left=left), digits=digits)
