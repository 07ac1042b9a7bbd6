"""Spectral elements for a linear conservation law in one dimension, in any arithmetic.

lobatto        The nodes and matrices of one element, and the degree that a precision needs.
condensation   The equations on many elements, solved for their inner nodes.
interior       The solution inside them, and its error.
picard         The solutions on narrow cells as power series in the rate of absorption.
matrix_series  The same for coupled fields, whose rate is a constant matrix.
subdivision    Where to cut wide elements, so that they resolve the waves that reach them.
"""
