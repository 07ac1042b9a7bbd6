"""Parameters from readings, by nonlinear least squares.

least_squares
    `fit`, which puts the rest together, and the standard errors and warnings.
readings
    The data, and the values that a problem gives in their place.
coordinates
    The change of variables in which the search runs.
objective
    The residuals as a function of those coordinates, and their Jacobian.
search
    The descent to a minimum, and the restarts.
minimum
    What the Jacobian and the residuals show at the end of a descent.
fit_result
    `Fit`, which the user gets.
"""
