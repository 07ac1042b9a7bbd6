"""Spectral elements for a linear conservation law in one dimension, in any arithmetic.

lobatto        The nodes and matrices of one element, and the degree that a precision needs.
stiffness      The part of many elements' equations that does not depend on the absorption.
condensation   The whole equations, solved for their interior nodes.
interior       The solution inside them, and its error.
picard         The solutions on narrow cells as power series in the rate of absorption.
matrix_series  The same for coupled fields, whose rate is a constant matrix.
subdivision    Where to cut wide elements, so that they resolve the waves that reach them.

The coordinate ξ runs from 0 at an element's inner end to 1 at its outer end, and h is its width.
`ar` is the `Arithmetic`: doubles, or balls, which are numbers of any precision with an error bound.
An *e-fold* is a factor of e, so that a precision of n bits has n·log 2 e-folds.
"""
