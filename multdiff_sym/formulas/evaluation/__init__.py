"""The values of a SymPy expression with a bound on their error, for `Derivation.lambdify`.

`graph` lists the operations of an expression, and runs them in either of two arithmetics. `balls`
is the general one, with `quadrature` for integrals. `doubles` is the fast path for arrays.
`accurate` chooses between them and raises the precision, and `inputs` reads the values of a call.
"""
