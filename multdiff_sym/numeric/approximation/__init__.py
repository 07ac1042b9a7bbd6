"""Polynomials, piecewise interpolation, and the zeros of functions.

polynomials        Rows of coefficients, in any arithmetic.
chebyshev          Interpolation at Chebyshev points.
fitting            A function as piecewise polynomials. Its parts are the next four modules.
spans              What the fit takes and returns.
accurate_samples   Values of the function, however much its formula cancels.
interpolants       The polynomial on one panel, and the tests of its convergence.
singular_panels    The panels beside a singular point.
roots              One root in each of many brackets, in any arithmetic.
crossings          All the zeros of one function on an interval, in balls.
function_faults    The errors by which these report a function that they cannot handle.
"""
