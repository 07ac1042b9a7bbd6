"""Any function of the user's as piecewise polynomials."""
