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
comparison, comparison_result, exact_values
    The errors of a numerical code, and the exact values from which they are measured.
readings
    One set of measurements, as the user gives it to a fit.
quantity_formula, recorded_values
    What was recorded, such as "b - gain*u", and its values in a solution.
data_points
    The times, positions and values that a comparison or a fit is given.
"""
