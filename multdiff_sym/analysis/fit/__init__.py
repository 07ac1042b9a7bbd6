"""Parameters from readings, by nonlinear least squares.

least_squares
    `fit`, which puts the rest together, and the standard errors and warnings.
reading_sets
    The readings of all the sets, and the values that a problem gives in their place.
coordinates, parameter_size
    The change of variables in which the search runs, and its scale.
objective
    The residuals as a function of those coordinates, and their Jacobian.
search
    The descent to a minimum, and the restarts.
minimum
    What the Jacobian and the residuals show at the end of a descent.
weights
    The warning that one set without sigma may have swamped another.
fit_result
    `Fit`, which the user gets.
"""
