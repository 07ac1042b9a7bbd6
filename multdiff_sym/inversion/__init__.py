"""Numerical inversion of the Laplace transform: from transfer functions of s to values in time.

The response to a load has the transform G(s)·F(s), where G is the body's transfer function and F
is the transform of the load's signal. Every route here turns the signal into weights, so that

    response(t) ≈ Re Σ_k weight_k(t)·G(s_k).

inverter
    The entry point.
contours
    Which contour is used when, and why. `rules` gives the nodes s_k of each.
network_contours
    The same for a network of species. `enclosing_rule` gives their nodes.
windows, summation
    The nodes and weights as they are handed on, and the sum above with its error estimate.
direct_inversion
    The weights of a signal whose own transform suits a contour.
convolution
    The weights of any other signal. `history` divides its past into the parts that
    `latest_stretch`, `level_windows` and `past` integrate.
table_cache
    What is kept of a table between calls.
shared_tables
    What is kept of a table between the trials of a fit.
rational_inversion, rational_rule
    The fixed rule of Carr and March, for those who ask for it.
"""
