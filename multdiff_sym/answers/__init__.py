"""From the methods' fields to the values that a user asks for.

solver_options.py  the options of `solve`, as one object
names.py           the quantities that may be asked for
broadcasting.py    the user's arrays on their way in, and the results on their way out
grid.py            the fields at distinct places and times, by the chosen method
quantities.py      u, the flux and so on as functions that broadcast
tabulation.py      the same as the columns of a table
tails.py           values with digits of their own, helped by `exact_zeros.py`
patches.py         a fast path for single and scattered values, which are taken from an
                   `interpolant.py` on each of the `panels.py` of time
"""
