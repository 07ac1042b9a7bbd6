"""The derivatives of a solution by one of its parameters.

parameter_derivatives
    `Sensitivity`, which the user gets. It raises the precision until the tolerance is met.
finite_differences
    The stencils, the step and the error estimate, in one arithmetic.
varied_parameter
    The problem at other values of the parameter, and the parameter's typical size.
moving_edges
    How a position keeps its x and its layer when the parameter moves an interface.
"""
