"""Separation of variables over the whole body: Carr and March, Appendix C.

For a slab with constant boundary data,

    u = w(x) + κ·t + Σ_n c_n·exp(−λ_n²·t)·φ_n(x).

w is the steady state, and κ is 0 unless the body is sealed and filling. Unlike those of the method
"series", the eigenvalues λ_n belong to all layers together. They are the roots of det A(λ).

    eigenfunction_expansion.py   The method, and its choice of the number of terms. Start here.
    shooting.py                  φ and det A(λ) at a given λ, and the count of eigenvalues below it.
    spectrum.py                  The λ_n, with none skipped.
    mode_coefficients.py         The c_n, and the rounding error of each term.
    transient.py                 The sum over n.
    asymptote.py                 w + κ·t.

The formulas for one layer, interface or face are derived in `symbolic.modes`.
"""
