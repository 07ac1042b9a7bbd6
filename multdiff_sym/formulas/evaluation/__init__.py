"""The values of a SymPy expression with a bound on their error, for `Derivation.lambdify`.

inputs.py       reads the values of a call as exact numbers
graph.py        lists the operations of an expression, and runs them in an arithmetic
in_balls.py     ball arithmetic, the general route; `quadrature.py` has its integrals, and
                `nested_quadrature.py` its iterated integrals
in_doubles.py   doubles with a running error bound, the fast path for arrays
accurate.py     chooses between the two, and raises the precision. `equal_integrals.py` finds the
                zeros at which integrals cancel
"""
