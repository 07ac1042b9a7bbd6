"""What is built on problems and their solutions.

breakthrough/
    The first time at which a quantity reaches a level.
sensitivity/
    The derivatives of a solution by a parameter.
fit/
    Parameters from readings, by nonlinear least squares.
periodic
    The periodic state under a wave on one face.
decay_rates
    The eigenvalues of a layered slab.
comparison, exact_values
    The errors of a numerical code, and the exact values from which they are measured.
data_points
    The times, positions and values that a comparison or a fit is given.
"""
