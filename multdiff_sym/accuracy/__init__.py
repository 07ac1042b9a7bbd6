"""The accuracy promise: every error is within a tolerance, or else the question is refused.

    tolerance.py     the digits that are promised, and the arithmetic that the work starts in
    scales.py        the size of the solution, to which the tolerance is relative
    scale_search.py  where and when to look for larger values than were asked for
    precision.py     the one loop that raises the precision
    promise.py       a method's fields, kept to the promise by that loop

Sizes and errors are natural logarithms in this folder, held in doubles. So they can be compared
whatever the arithmetic, however large or small they are.
"""
