"""The user's functions g(t) and f(x), put into forms that can be integrated against exponentials.

A function is a number, a formula, a table or a callable. It takes one of two routes.

1. **Transformed exactly.** A term of g(t) whose Laplace transform has a closed form that suits a
   contour, such as √t·exp(−t), is multiplied by the body's transfer function and inverted.
2. **Made piecewise polynomial.** All else, and every profile f(x), is cut at its switches: the
   points at which a step, a kink, a floor or a delta makes it not smooth. Between them, what is a
   polynomial times an exponential is kept exactly, and the rest is fitted by Chebyshev
   interpolation. The resulting `Pieces` have exact integrals against exponentials.

The user's function is the truth. Every rewrite on the way is checked against the formula as it was
given: by `numeric.expressions.agreement.agrees`, or by quadrature in the case of a transform. If
the check fails, the formula is fitted as it stands.

Only results that depend on a formula alone are cached, such as its transform or its period. Pieces
are made anew from the arguments of each call, so no earlier call can change a bit of them.

Choosing the route
    zero               finds that a formula is zero by an identity, so that it needs no route
    routing            sorts the summands of g(t) into transformed, periodic and other ones
    cancellation       finds the times at which those summands cancel, and g is better fitted whole
    signals            `Signal`: g(t) up to a last time, as transforms and pieces, ready to invert

The exact transform
    exact              the segments of a formula between exact points, and integrals over them
    exact_switches     recognises a switch that was found numerically as a SymPy number
    transform_rules    builds a transform by the rules for delay, shift, derivative and period
    transform_algebra  the algebra that those rules need
    transforms         checks a transform against quadrature, and evaluates it

The piecewise polynomial
    piecewise          `as_pieces`: any function as pieces
    table_pieces       the same for a table, with its interpolation and period
    long_waves         fits only the envelope of a wave that has many periods
    samplers           evaluate a formula or a callable for the fitter
    dominant           rewrites steep exponentials, so that their enclosures are tight
    horizon            a function's limit at infinity, and the point from which it stays there
    pieces             `Pieces`, the result
    piece_integrals    its integrals against exponentials
    periodic_sums      times modulo a period, and geometric sums over whole periods
    indexing           batches and ranges of indices

The cutting itself is in `numeric.expressions.switches`, the fitter in
`numeric.approximation.fitting`, and the algebra in `symbolic.exponentials` and `symbolic.periods`.
"""
