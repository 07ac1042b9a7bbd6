"""u and the flux with a proven bound on their error. docs/certificate.md has the theorem and its proof.

All numbers here are exact SymPy constants, or python-flint balls that contain the true value. Floats only make choices,
such as that of a contour, and the bound holds whatever they choose. No value is taken from the default solver, parts of
which work from midpoints and samples.
"""
