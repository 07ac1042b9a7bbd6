"""SymPy formulas: compiled, cut at their switches, factored, and compared with one another.

evaluator       A derived formula as a function that runs in any arithmetic.
compiled        The same for a formula that holds the user's numbers.
switches        A formula cut into smooth branches. Its parts are the next three modules.
branches        What the cutting returns.
switch_states   Resolving one step or floor.
delta_terms     Finding and placing the deltas.
positivity      The check that a formula is finite, or positive, on a whole interval.
agreement       The check that a rewritten formula is still the same function.
peaks           Where a narrow pulse is largest, for that check.
sizes           How large a formula is, and how large it would grow.
quotients       Formulas as quotients of polynomials.
factors         Short forms of long formulas.
"""
